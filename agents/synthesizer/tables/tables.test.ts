import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { utils, write } from "@e965/xlsx";
import { afterAll, beforeAll, expect, it } from "vitest";
import { scriptedModel } from "../../../models/scripted.js";
import type { Fourfold } from "../../../runtime/fourfold.js";
import type { AskOptions } from "../../../runtime/submission.js";
import { testApp } from "../../../testing/app.js";
import { docxFile, pdfFile, pdfLine, wordTable, writeFiles } from "../../../testing/files.js";
import { claimsOf, type Piece, promptOf, verdictsOn } from "../../../testing/scripted-writer.js";

const NORTH = "Alta Bodø Hamar Kiruna Luleå Molde Narvik Oulu Pori Tromsø Umeå Vaasa".split(" ");
const SHOPS = [
  "Shop,Region,Sales",
  ...Array.from({ length: 120 }, (_, at) => `Outlet ${at + 100},South,${at + 1}`),
  ...NORTH.map((name) => `${name},North,0.1`),
  "Total,,7261.2",
];
const FORMATS = { csv: "apples", xlsx: "pears", md: "plums", html: "figs", docx: "limes", pdf: "dates", txt: "melons" };
const grid = (fruit: string) => [
  ["Farm", `Crates of ${fruit}`, "Price"],
  ["Ash", "10", "1,50"],
  ["Elm", "20", "2,25"],
  ["Oak", "5", "3"],
  ["Total", "35", "6,75"],
];

const folder = mkdtempSync(join(tmpdir(), "fourfold-tables-"));
let app: Fourfold;
let replies: ((prompt: string) => object)[];
let prompts: string[];

beforeAll(async () => {
  app = await testApp({
    model: scriptedModel((request) => {
      const prompt = promptOf(request);
      prompts.push(prompt);
      if (request.output?.name === "entailment") return verdictsOn(prompt);
      return replies.shift()?.(prompt) ?? { claims: [] };
    }),
  });
  const book = utils.book_new();
  utils.book_append_sheet(book, utils.aoa_to_sheet(grid("pears")), "Harvest");
  const barred = (fruit: string) =>
    grid(fruit)
      .map((row) => `| ${row.join(" | ")} |`)
      .toSpliced(1, 0, "|---|---|---|")
      .join("\n");
  const html = grid("figs").map((row) => `<tr><td>${row.join("</td><td>")}</td></tr>`);
  const drawn = grid("dates").flatMap((row, y) => row.map((text, x) => pdfLine(text, 200 + 16 * y, 50 + 160 * x)));
  writeFiles(folder, {
    "shops.csv": SHOPS.join("\n"),
    "a.csv": grid("apples")
      .map((row) => row.join(";"))
      .join("\n"),
    "b.xlsx": write(book, { type: "buffer", bookType: "xlsx" }),
    "c.md": barred("plums"),
    "d.html": `<table>${html.join("")}</table>`,
    "e.docx": docxFile(wordTable(grid("limes"))),
    "f.pdf": pdfFile([drawn.join("\n")]),
    "g.txt": barred("melons"),
  });
  await app.ingest([folder]);
  const pay = "| Clerk | Wage |\n|--|--|\n| Ann | 1.200 |\n| Bob | 2.500 |";
  await app.ingest([{ id: "pay", title: "Payroll", text: pay, roles: ["hr"] }]);
});
afterAll(() => rmSync(folder, { recursive: true }));

function ask(request: string, script: typeof replies, options: AskOptions = {}) {
  [replies, prompts] = [script, []];
  return app.ask(request, { pattern: "synthesizer", ...options });
}

/** Queries the table that is described with these words. */
const queries = (described: string, query: object) => (prompt: string) => {
  const table = [...prompt.matchAll(/<table (\S+) #\w+>(.*?)<\/table/gs)].find(([whole]) =>
    whole.includes(described),
  )?.[1];
  return { lookups: [{ to: "table", input: JSON.stringify({ table, ...query }) }] };
};
const says =
  (...pieces: Piece[]) =>
  (prompt: string) => ({ claims: claimsOf(prompt, pieces) });
const IN_NORTH = { where: [{ column: "Region", op: "=", value: "North" }] };

it("shows all twelve shops in the North, with the table's columns and size", async () => {
  const result = await ask("Which shops are in the North?", [
    says(...NORTH.map((name) => ({ text: `- ${name}`, quoting: [`Shop: ${name}`] }))),
  ]);
  expect(result.claims.map(({ text }) => text)).toEqual(NORTH);
  expect(result.answer).not.toContain("incomplete");
  for (const part of ["It has 133 rows", '"Sales": number', 'one of ["South","North"]'])
    expect(prompts[0]).toContain(part);
});

it("adds up exactly, cites the rows, and replays", async () => {
  const result = await ask("What are the sales in the North?", [
    queries("Region", { ...IN_NORTH, compute: [{ fn: "sum", column: "Sales" }] }),
    says({ text: "The 12 shops in the North sold 1.2.", quoting: ["sum of Sales = 1.2"] }),
  ]);
  expect(result).toMatchObject({ status: "completed", claims: [{ kind: "derived" }] });
  const [, ...rows] = result.claims[0]?.citations ?? [];
  expect(rows.map(({ quote }) => /Shop: (.+?);/.exec(quote)?.[1])).toEqual(NORTH);
  for (const { documentId, start, end, quote } of result.claims[0]?.citations ?? [])
    expect((await app.document(documentId)).text.slice(start, end)).toBe(quote);
  expect(await app.replay(result.runId)).toMatchObject({ same: true });
});

it.each(Object.entries(FORMATS))("adds up a table in a .%s file, without its total row", async (_, fruit) => {
  const result = await ask(`What do the crates of ${fruit} cost?`, [
    queries(fruit, { compute: [{ fn: "sum", column: `Crates of ${fruit}`, times: "Price" }] }),
    says({ text: "They cost 75.", quoting: ["Price = 75"] }),
  ]);
  expect(result.answer).toBe("They cost 75.");
  expect(result.claims[0]?.citations).toHaveLength(4);
});

it("says when an answer rests on a sample of rows, but not when the question singles out its row", async () => {
  const row = (prompt: string) => /Shop: Outlet \d+; Region: South.*/.exec(prompt)?.[0] ?? "";
  const sampled = await ask("Which shops are in the South?", [
    (prompt) => says({ text: row(prompt), quoting: [row(prompt)] })(prompt),
  ]);
  expect(sampled.answer).toMatch(/only \d+ of the 133 rows/);
  expect(sampled.certainty.level).not.toBe("HIGH");
  const text = "Shop: Outlet 107; Region: South; Sales: 8";
  const single = await ask("What did Outlet 107 sell?", [says({ text, quoting: ["Outlet 107"] })]);
  expect(single).toMatchObject({ answer: text, certainty: { level: "HIGH" } });
});

it("says that a list was cut", async () => {
  const result = await ask("Which shops are in the South?", [
    queries("Region", { where: [{ column: "Region", value: "South" }] }),
    says({ text: "Outlet 100 is one.", quoting: ["- Shop: Outlet 100"] }),
  ]);
  expect(result.answer).toContain("only the first 100 of 120");
  expect(result.certainty.level).not.toBe("HIGH");
  expect(result.claims[0]?.citations).toHaveLength(2);
});

it("lets no invented figure in by way of a condition", async () => {
  const result = await ask("What are the sales in the North?", [
    queries("Region", { where: [{ column: "Sales", op: "<", value: 98765 }], compute: [{ fn: "count" }] }),
    says({ text: "They are 98765.", quoting: ["98765"] }),
  ]);
  expect(prompts[1]).toContain("in neither the request nor the evidence");
  expect(result.status).toBe("abstained");
});

it("shows the judge the header of a row that does not name its columns", async () => {
  await ask("How many melons does Elm have?", [says({ text: "Elm has 20 crates.", quoting: ["| Elm | 20"] })]);
  expect(prompts.at(-1)).toContain("| Farm | Crates of melons | Price |");
});

it("keeps a table to its roles, states its doubts, and forgets it when it is erased", async () => {
  const script = () => [
    queries("Wage", { compute: [{ fn: "sum", column: "Wage" }] }),
    says({ text: "They come to 3.7.", quoting: ["Wage = 3.7"] }),
  ];
  const request = "What is the wage of each clerk?";
  expect((await ask(request, script(), { principal: { id: "eve", roles: [] } })).status).toBe("abstained");
  expect(prompts.join()).not.toContain("Ann");

  const result = await ask(request, script(), { principal: { id: "hal", roles: ["hr"] } });
  expect(result.answer).toMatch(/3\.7\.[\s\S]*decimal point/);
  expect(result.certainty.level).not.toBe("HIGH");
  const worked = result.claims[0]?.citations[0]?.documentId ?? "";
  expect((await app.document(worked)).text).toContain("3.7");
  await app.erase({ documentId: "pay" });
  await expect(app.document(worked)).rejects.toThrow();
});
