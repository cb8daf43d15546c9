import { describe, expect, it } from "vitest";
import { layOut, row } from "../read/blocks.js";
import { cell } from "../read/grid.js";
import { tableBlocks } from "../read/table.js";
import { tableQuerySchema } from "./query.js";
import { runQuery } from "./run-query.js";
import { tablesIn } from "./tables-in.js";

/** A grid as the readers store it. Cells are parted by bars. */
function stored(...lines: string[]) {
  const rows = lines.map((line, at) => ({
    number: at + 1,
    cells: line.split("|").map((text) => cell(text, at === 0)),
  }));
  return layOut(tableBlocks(rows));
}

async function ask(document: Parameters<typeof tablesIn>[0], query: object) {
  const [table] = await tablesIn(document);
  const { lines, rows, doubts } = await runQuery(table!, tableQuerySchema.parse({ table: "e1", ...query }));
  return { text: lines.join("\n"), names: rows.map(({ cells }) => cells[0]), doubts: doubts.join(" ") };
}

const sumOf = (column: string) => ({ compute: { fn: "sum", column } });
const column = (name: string, values: string[]) =>
  stored(`Item|${name}`, ...values.map((value, at) => `Item ${"abcdef"[at]}|${value}`));
const SHOPS = stored(
  "Shop|Region|Sales|Opened",
  "Oslo|North|0.1|03/04/2021",
  "Tromsø|north|0.2|25/12/2020",
  "Rome|South|7|01/02/2022",
  "Bari|South|7|",
  "Total||14.3|",
);

describe("a query", () => {
  it("filters, counts and adds exactly", async () => {
    const { text, names, doubts } = await ask(SHOPS, {
      where: { column: "region", value: "North" },
      ...sumOf("Sales"),
    });
    expect(text).toBe('Of all 4 rows, those where Region = "North": count = 2\nsum of Sales = 0.3');
    expect({ names, doubts }).toEqual({ names: ["Oslo", "Tromsø"], doubts: "" });
  });

  it("groups and sorts, and keeps ties at a limit", async () => {
    const grouped = await ask(SHOPS, { groupBy: "Region", ...sumOf("Sales"), sort: { descending: true } });
    expect(grouped.text).toContain("- Region: South; sum of Sales = 14\n- Region: North; sum of Sales = 0.3");
    expect(grouped.names).toEqual(["Rome", "Oslo", "Bari", "Tromsø"]);
    expect((await ask(SHOPS, { sort: { by: "Sales", descending: true }, limit: 1 })).names).toEqual(["Rome", "Bari"]);
  });

  it.each([
    ["average", "= 3.575"],
    ["median", "= 3.6"],
    ["min", "= 0.1"],
    ["max", "= 7"],
    ["distinct", "= 3"],
  ])("gives the %s", async (fn, result) => {
    expect((await ask(SHOPS, { compute: { fn, column: "Sales" } })).text).toContain(`of Sales ${result}`);
  });

  it("multiplies two columns", async () => {
    const order = stored("Item|Count|Price", "Tea|3|$2.50", "Pot|1|$20");
    expect((await ask(order, { compute: { fn: "sum", column: "Count", times: "Price" } })).text).toContain(
      "= 27.5 USD",
    );
  });

  it("says that a list is cut", async () => {
    const long = stored("Name|Team", ...Array.from({ length: 130 }, (_, at) => `Person ${at}|Blue`));
    expect((await ask(long, {})).doubts).toContain("first 100 of 130");
    expect((await ask(long, { limit: 5 })).doubts).toContain("first 5 of 130");
    expect(await ask(long, { compute: { fn: "count" } })).toMatchObject({ text: "All rows: count = 130", doubts: "" });
  });

  it("names the columns when one is unknown, and refuses to add words", async () => {
    await expect(ask(SHOPS, sumOf("Profit"))).rejects.toThrow('"Shop", "Region", "Sales", "Opened"');
    await expect(ask(SHOPS, sumOf("Region"))).rejects.toThrow("holds no numbers");
  });
});

describe("a total row", () => {
  it.each([
    ["with its label", ["A|1|x", "B|2|y", "Total|3|"], "3"],
    ["that is wrong", ["A|1|x", "B|2|y", "Total|4|"], "3"],
    ["at the top", ["Total|3|", "A|1|x", "B|2|y"], "3"],
    ["for each group", ["A|1|x", "B|2|x", "Total x|3|", "C|4|y", "y total|4|", "Grand total|7|"], "7"],
    ["in a language that is not known", ["A|1|x", "B|2|y", "Yhteensä|3|"], "3"],
    ["with no label", ["A|1|x", "B|2|y", "|3|"], "3"],
  ])("%s is not counted", async (_, rows, sum) => {
    const { text, doubts } = await ask(stored("Name|Sales|Kind", ...rows), sumOf("Sales"));
    expect({ last: text.split("\n").at(-1), doubts }).toEqual({ last: `sum of Sales = ${sum}`, doubts: "" });
  });

  it("is found by its name, and never as the only large row", async () => {
    expect((await ask(SHOPS, { where: { column: "Shop", value: "Total" } })).names).toEqual(["Total"]);
    expect((await ask(SHOPS, { where: { column: "Sales", op: ">", value: 10 } })).names).toEqual([]);
  });

  it.each([
    [["A|1", "Total Wine|5", "B|2"], "8"],
    [["A|1", "B|2", "C|3", "D|6"], "12"],
  ])("that may be none is counted, with the doubt", async (rows, sum) => {
    const { text, doubts } = await ask(stored("Name|Sales", ...rows), sumOf("Sales"));
    expect(text).toContain(`Sales = ${sum}`);
    expect(doubts).toContain("may be a total");
  });
});

describe("a column", () => {
  it.each([
    ["Betrag", ["1.200", "3,50", "1.000,25 "], "= 2203.75", ""],
    ["Amount", ["1,200", "2,500"], "= 3700", ""],
    ["Amount", ["1 200,5", "1'000"], "= 2200.5", ""],
    ["Amount", ["$1.5k", "($200)", "-$50", "$ 1M"], "= 1001250 USD", ""],
    ["Weight", ["1.5 kg", "500 g", "2 kg", "–"], "= 4 kg", ""],
    ["Weight (kg)", ["1.5", "500 g"], "= 2 kg", ""],
    ["Stock", ["1 box", "12", "3 box"], "= 16 box", ""],
    ["Betrag", ["1.200", "2.500"], "= 3700", "decimal point"],
    ["Amount", ["1.200", "2.500"], "= 3.7", "decimal point"],
    ["Price", ["$5", "€7", "$1"], "= 6 USD and, apart, = 7 EUR", "do not convert"],
    ["Price", ["5", "on request", "5-10", "2"], "= 7", '"Item b", "Item c", left out'],
  ])("%s of %j adds up", async (name, values, sum, doubt) => {
    const { text, doubts } = await ask(column(name, values), sumOf(name));
    expect(text).toContain(`${name} ${sum}`);
    expect(doubts).toEqual(doubt ? expect.stringContaining(doubt) : "");
  });

  it("does not add amounts whose currencies stand in another", async () => {
    const { text } = await ask(stored("Item|Amount|Currency", "a|5|EUR", "b|7|SEK", "c|1|EUR"), sumOf("Amount"));
    expect(text).toContain("= 6 EUR and, apart, = 7 SEK");
  });

  it.each([
    [["03/04/2024", "25/03/2024"], ["Item b"], ""],
    [["03/04/2024", "03/25/2024"], ["Item a", "Item b"], ""],
    [["03.04.24", "04.03.24"], ["Item b"], ""],
    [["5-Mar-24", "March 9, 2024", "2024-04-01"], ["Item a", "Item b"], ""],
    [["03/04/2024", "04/03/2024"], ["Item a"], "day or the month"],
  ])("of the dates %j is read in one order", async (values, inMarch, doubt) => {
    const { names, doubts } = await ask(column("Date", values), { where: { column: "Date", value: "2024-03" } });
    expect(names).toEqual(inMarch);
    expect(doubts).toEqual(doubt ? expect.stringContaining(doubt) : "");
  });

  it("of dates is grouped by period", async () => {
    const { text } = await ask(SHOPS, { groupBy: "Opened", period: "quarter", sort: { by: "Opened" } });
    expect(text).toContain("- Opened: 2020 Q4; count = 1\n- Opened: 2021 Q2; count = 1");
  });
});

describe("a stored table", () => {
  it("keeps values and names that have its own punctuation", async () => {
    const [table] = await tablesIn(stored("Item|Q1: Sales|Tags", "Tea|5|hot; green", "Pot|7|"));
    expect(table?.columns).toEqual(["Item", "Q1: Sales", "Tags"]);
    expect(table?.rows.map(({ cells }) => cells)).toEqual([
      ["Tea", "5", "hot; green"],
      ["Pot", "7", ""],
    ]);
  });

  it("doubts a value that passes for another field", async () => {
    const table = stored("Item|Note|Price", "Tea|ok; Price: 900|5", "Pot|ok|7", "Cup|ok|1");
    expect((await ask(table, sumOf("Price"))).doubts).toContain("not clear which column");
  });

  it("is read as the first release stored it, with a group's name as a row", async () => {
    const lines = ["Hot", "Item: Tea; Price: 5", "Item: Soup; Price: 7", "Cold", "Item: Juice; Price: 1"];
    const document = layOut(lines.map((line, at) => row(at + 2, [["", line]])));
    const { text, doubts } = await ask(document, { groupBy: "Section", ...sumOf("Price") });
    expect(text).toBe("All rows: count = 3\n- Section: Hot; sum of Price = 12\n- Section: Cold; sum of Price = 1");
    expect(doubts).toBe("");
  });

  it("is told from the next one", async () => {
    const blocks = [1, 2].flatMap(() => [
      row(2, [["A", "x"]]),
      row(3, [["A", "y"]]),
      { kind: "prose" as const, text: "\n" },
    ]);
    expect(await tablesIn(layOut(blocks))).toHaveLength(2);
  });

  it("is read with bars, a header of two lines and groups of rows", async () => {
    const text =
      "Sales:\n\n| | Year | |\n|--|--|--|\n| | 2019 | 2018 |\n| Cars: | | |\n| Vans | 5 | 4 |\n| Taxis | 1 | 1 |\n| Boats: | | |\n| Ferries | 9 | 2 |\n";
    const found = await ask({ text, sections: [] }, { where: { column: "Section", value: "Cars" }, ...sumOf("2018") });
    expect(found).toMatchObject({ names: ["Vans", "Taxis"], text: expect.stringContaining("2018 = 5") });
  });

  it("is doubted if a footer breaks it in two", async () => {
    const pages = ["Tea\t5\nPot\t7\nPrinted in May\n\n", "Cup\t1\nJug\t2\n\n"];
    const document = layOut(pages.map((text, at) => ({ kind: "page", number: at + 1, text: `Item\tPrice\n${text}` })));
    expect((await ask(document, sumOf("Price"))).doubts).toContain("only this part");
  });

  it("is read with tabs over two pages, as the text of a PDF has it", async () => {
    const text = "Prices\nItem\tPrice\nTea\t5\nPot\t7\n\nItem\tPrice\nCup\t1\n\n";
    expect((await ask({ text, sections: [] }, sumOf("Price"))).text).toBe("All rows: count = 3\nsum of Price = 13");
  });
});

it.each([
  [["Day|Mugs|Amount", "a|1|10", "b|2|20", "c|1|10", "d|4|40", "e|3|30"], "110"],
  [["Ticket|Owner|Amount", "1|Ann|5", "2|Bo|7", "3||2", "4|Cy|1"], "15"],
  [["Shop|Staff|Amount", "Ash|4|10", "Total Wine|4|20", "Elm|2|5"], "35"],
])("counts a row that adds up those above it by chance: %j", async (lines, sum) => {
  expect((await ask(stored(...lines), sumOf("Amount"))).text).toContain(`sum of Amount = ${sum}`);
});

it.each([
  [["Region|Shops|Amount", "North|3|100", "South|4|250", "All regions|7|350"]],
  [["Branch|Amount", "Ash|20", "Elm|30", "Oak|37", "All branches|87", "Target|90"]],
])("doubts a row that may be a total under another name: %j", async (lines) => {
  expect((await ask(stored(...lines), sumOf("Amount"))).doubts).toMatch(/"All \w+" may be a total/);
});

it("takes no bytes for billions, and doubts a first row that may be a header", async () => {
  expect((await ask(column("Size", ["512 B", "2 KB", "3 KB"]), sumOf("Size"))).text).not.toMatch(/\d{9}/);
  const pairs = [
    ["Employee", "Office"],
    ["Ann", "Oslo"],
    ["Bo", "Rome"],
  ];
  const unnamed = layOut(pairs.map(([key, value], at) => row(at + 1, [[key!, value!]])));
  expect((await ask(unnamed, { compute: { fn: "count" } })).doubts).toContain('"Employee" may be the header');
});
