import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { testApp } from "../../../testing/app.js";
import { ROOT } from "../../../testing/cli.js";
import { scratchFolder } from "../../../testing/database.js";
import { linesOf, pdfFile, pdfLine, sample, writeFiles } from "../../../testing/files.js";
import { createFileParser } from "../file-parser.js";

const parser = createFileParser();
afterAll(parser.close);

/** A picture of "Pallets are collected every Friday.", drawn over the upper part of a page. */
function pictureOfLine(): Buffer {
  const bitmap = gunzipSync(sample("line.pbm.gz"));
  const [head = "", width, height] = /^P4\s(\d+) (\d+)\s/.exec(bitmap.toString("latin1")) ?? [];
  const dots = bitmap.subarray(head.length).toString("hex");
  return Buffer.from(
    `q 612 0 0 118 0 674 cm BI /W ${width} /H ${height} /BPC 1 /CS /G /D [1 0] /F /AHx ID ${dots}> EI Q\n`,
  );
}
const PAPER = "q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID ff> EI Q\n";

test("a fax is read page by page, marked, and answered from with less certainty than its text would be", async () => {
  const app = await testApp();
  const question = "When are pallets collected?";
  const { warnings } = await app.ingest([{ name: "notice.tif", bytes: sample("notice.tif") }]);
  expect(warnings[0]?.message).toContain("was read by OCR on page 1, 2");
  const scanned = await app.ask(question);
  expect(scanned.claims[0]?.citations).toMatchObject([
    { quote: "Pallets are collected every Friday.", location: "Loading bay, page 2 (OCR)" },
  ]);
  expect(scanned.certainty.level).toBe("MEDIUM");
  const fee = await app.ask("What is the fee for a lorry?");
  expect(fee.claims[0]?.citations).toMatchObject([{ location: "Loading bay, page 1, row 3 (OCR)" }]);
  expect(fee.certainty.level).not.toBe("HIGH");
  await app.ingest([{ id: "notice.tif", text: (await app.document("notice.tif")).text }]);
  expect((await app.ask(question)).certainty.level).toBe("HIGH");
});

test("a page that was scanned on its side keeps all its text and its table", async () => {
  const { documents } = await parser.parse({ name: "a.pdf", bytes: sample("notice-sideways.pdf") });
  expect(documents.flatMap(linesOf)).toEqual([
    "# Loading bay",
    expect.stringMatching(/^The loading bay closes at 4 pm .* outside the gate\.$/),
    "Vehicle: Van; Fee: $12; Minutes: 30",
    "Vehicle: Lorry; Fee: $45; Minutes: 90",
  ]);
});

test("only the scanned pages of a PDF are marked, stamped or not, and what is blacked out is not read", async () => {
  const line = pictureOfLine();
  const pages = [
    pdfLine("Typed.", 300),
    PAPER + line + pdfLine("Received.", 400),
    `${line}0 674 612 118 re f`,
    `${PAPER}3 Tr ${pdfLine("Overlaid.", 300)}`,
  ];
  const { documents, warnings } = await parser.parse({ name: "a.pdf", bytes: pdfFile(pages) });
  const { text, sections } = documents[0]!;
  expect(sections.map(({ location, start, end }) => [location, text.slice(start, end)])).toEqual([
    ["page 1", "Typed."],
    ["page 2 (OCR)", "Pallets are collected every Friday.\n\nReceived."],
    ["page 4 (OCR)", "Overlaid."],
  ]);
  expect(warnings).toContainEqual(expect.stringContaining("has no text on page 3"));
});

test("a damaged image is named, and the next is read", async () => {
  await expect(parser.parse({ name: "a.png", bytes: Buffer.from("no picture") })).rejects.toThrow("a.png is corrupt");
  expect((await parser.parse({ name: "a.tif", bytes: sample("notice.tif") })).documents).toHaveLength(1);
});

test("without OCR, a scan fails and an image in a folder is skipped, and both name the install", async () => {
  const cwd = writeFiles(scratchFolder(), {
    "in/a.pdf": sample("notice-sideways.pdf"),
    "in/b.tif": sample("notice.tif"),
  });
  for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((each) => !each.includes("tesseract"))) {
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  }
  const env = { ...process.env, FOURFOLD_DATABASE: "memory", NODE_PATH: "" };
  const run = promisify(execFile)(process.execPath, ["dist/cli/main.js", "ingest", "in"], { cwd, env });
  const { stdout, stderr } = await run.catch((failure) => failure);
  const install = 'Run "npm install tesseract.js @tesseract.js-data/eng"';
  expect(stderr).toContain(`in/a.pdf has no text layer. ${install}`);
  expect(stderr).toContain(`in/b.tif is an image. ${install}`);
  expect(stdout).toContain("Skipped: in/b.tif");
});
