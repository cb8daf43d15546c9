import { utils, type WorkSheet, write } from "@e965/xlsx";
import { describe, expect, test } from "vitest";
import { docxFile, parsed, wordTable } from "../../testing/files.js";

const GRID = [
  ["Item", "Price", "Note"],
  ["Kettle", "30", "red, small"],
  ["Lamp", "", "sold out"],
];
const LINES = ["Item: Kettle; Price: 30; Note: red, small", "Item: Lamp; Note: sold out"];

function workbook(sheets: Record<string, WorkSheet>, date1904 = false): Buffer {
  const book = { SheetNames: Object.keys(sheets), Sheets: sheets, Workbook: { WBProps: { date1904 } } };
  return write(book, { type: "buffer", bookType: "xlsx" });
}

async function rowsOf(name: string, content: string | Buffer): Promise<string[]> {
  const { text, sections } = await parsed(name, content);
  return sections.filter(({ kind }) => kind === "row").map(({ start, end }) => text.slice(start, end));
}

test.each([
  ["a.csv", 'Item,Price,Note\nKettle,30,"red, small"\nLamp,,sold out\n'],
  ["a.tsv", GRID.map((row) => row.join("\t")).join("\n")],
  ["a.md", "| Item | Price | Note |\n|:--|--:|---|\n| **Kettle** | 30 | red, small |\n| Lamp | | sold out |\n"],
  ["a.html", `<table>${GRID.map((row) => `<tr><td>${row.join("<td>")}`).join("")}</table>`],
  ["a.docx", docxFile(wordTable(GRID))],
  ["a.xlsx", workbook({ Stock: utils.aoa_to_sheet(GRID) })],
  ["a.jsonl", '{"Item":"Kettle","Price":30,"Note":"red, small"}\n{"Item":"Lamp","Price":null,"Note":"sold out"}'],
])("a value keeps its row and its column's name in %s", async (name, content) => {
  expect(await rowsOf(name, content)).toEqual(LINES);
});

test.each([
  ["| | |", ["Owner: Ann", "Review: Yearly"]],
  ["| Field | |", ["Field: Owner; Ann", "Field: Review; Yearly"]],
])("a Markdown table's values are never taken for its header: %s", async (header, rows) => {
  expect(await rowsOf("a.md", `${header}\n|-|-|\n| Owner | Ann |\n| Review | Yearly |`)).toEqual(rows);
});

describe("CSV", () => {
  const body = "Item;Price;Note\nKettle;30;red, small\nLamp;;sold out\n";

  test.each([
    ["semicolons", body],
    ["a separator hint", `sep=^\n${body.replaceAll(";", "^")}`],
    ["a title above the header", `Stock, spring\n\n${body}`],
    ["a padded title", `Stock;;\n;;\n${body}`],
    ["a note above the header", `Exported;today\n${body}`],
    ["empty rows", body.replaceAll("\n", "\n;;\n\n")],
    ["empty columns", body.replace(/^(.+)$/gm, ";$1;;")],
    ["spaces and quotes", 'Item, Price, Note\n"Kettle" , ="30", "red,\nsmall"\nLamp, , sold out'],
    ["a repeated header", body.replace("Lamp", "Item;Price;Note\nLamp")],
    ["old Mac line ends", body.replaceAll("\n", "\r")],
  ])("gives the same rows with %s", async (_, content) => {
    expect(await rowsOf("A.CSV", content)).toEqual(LINES);
  });

  test("numbers rows as a spreadsheet would, and keeps the title", async () => {
    const { text, located } = await parsed("a.csv", `Stock\n\n${body}`);
    expect(text).toMatch(/^Stock\n/);
    expect(located.map(([location]) => location)).toEqual(["row 4", "row 5"]);
  });

  test.each([
    ["no header", "Kettle,30\nLamp,12", ["Kettle: 30", "Lamp: 12"]],
    ["decimal commas", "Kettle;30,5\nLamp;12,5", ["Kettle: 30,5", "Lamp: 12,5"]],
    ["years for names", ",2024,2025\nSales,3,4", ["Sales; 2024: 3; 2025: 4"]],
    ["a row of units", "Item,Weight\n,kg\nKettle,2", ["Item: Kettle; Weight (kg): 2"]],
    [
      "a short row",
      "Item,Price,Note\nKettle,30\nLamp,12,new,extra",
      ["Item: Kettle; Price: 30", "Item: Lamp; Price: 12; Note: new; extra"],
    ],
    [
      "grouped columns",
      ",EU,,US,\nItem,Net,Tax,Net,Tax\nRug,1,2,3,4",
      ["Item: Rug; EU Net: 1; EU Tax: 2; US Net: 3; US Tax: 4"],
    ],
    ["a second table", "Item,Price\nRug,3\n\nCity,Staff\nOslo,9", ["Item: Rug; Price: 3", "City: Oslo; Staff: 9"]],
    [
      "a gap before a missing value",
      "Item,Price\nRug,3\n\nMat,n/a\nMop,9",
      ["Item: Rug; Price: 3", "Item: Mat; Price: n/a", "Item: Mop; Price: 9"],
    ],
    ["inch marks", 'Item,Size\nScreen,27" wide', ['Item: Screen; Size: 27" wide']],
  ])("reads a table with %s", async (_, content, rows) => {
    expect(await rowsOf("a.csv", content)).toEqual(rows);
  });

  test("names the row of a quotation mark that is never closed", async () => {
    await expect(parsed("a.csv", 'Item,Note\nRug,ok\nMat,"worn\nMop,ok')).rejects.toThrow("quotation mark in row 3");
  });
});

describe("XLSX", () => {
  test("reads every sheet, and names the sheet and row", async () => {
    const later = utils.sheet_add_aoa(
      utils.aoa_to_sheet([["Staff list"]]),
      [
        ["Name", "Age"],
        ["Ann", 41],
      ],
      { origin: "A4" },
    );
    const { located } = await parsed("a.xlsx", workbook({ Stock: utils.aoa_to_sheet(GRID), Empty: {}, Staff: later }));
    expect(located).toContainEqual(["Stock, row 2", LINES[0]]);
    expect(located.at(-1)).toEqual(["Staff, row 5", "Name: Ann; Age: 41"]);
  });

  test.each([false, true])("writes dates as ISO 8601 and numbers as shown (1904 dates: %s)", async (date1904) => {
    const day = date1904 ? 43890 : 45352;
    const formatted = (v: number, z: string) => ({ t: "n", v, z });
    const sheet = utils.aoa_to_sheet([
      ["Day", "At", "Time", "Rate", "Account", "Sum"],
      [
        formatted(day, "m/d/yy"),
        formatted(day + 0.5, "d.m.yy h:mm"),
        formatted(0.25, "h:mm"),
        formatted(0.15, "0%"),
        123456789012345,
        0.1 + 0.2,
      ],
    ]);
    expect(await rowsOf("a.xlsx", workbook({ sheet }, date1904))).toEqual([
      "Day: 2024-03-01; At: 2024-03-01 12:00; Time: 6:00; Rate: 15%; Account: 123456789012345; Sum: 0.3",
    ]);
  });

  test("gives a merged value to every row and column that it covers", async () => {
    const sheet = utils.aoa_to_sheet([
      ["Sales"],
      ["Region", "2025"],
      [null, "Q1", "Q2"],
      ["North", 1, 2],
      [null, 3, 4],
    ]);
    sheet["!merges"] = ["A1:C1", "A2:A3", "B2:C2", "A4:A5"].map(utils.decode_range);
    expect(await rowsOf("a.xlsx", workbook({ sheet }))).toEqual([
      "Region: North; 2025 Q1: 1; 2025 Q2: 2",
      "Region: North; 2025 Q1: 3; 2025 Q2: 4",
    ]);
  });
});

describe("HTML", () => {
  test("follows spanned cells", async () => {
    const html = `<table><tr><th rowspan=2>Zone<th colspan=2>Fee<tr><th>Post<th>Courier
      <tr><td rowspan=2>EU<td>3<td>9<tr><td colspan=2>free</table>`;
    expect(await rowsOf("a.html", html)).toEqual([
      "Zone: EU; Fee Post: 3; Fee Courier: 9",
      "Zone: EU; Fee Post: free; Fee Courier: free",
    ]);
  });

  test("reads a table whose headings run down its side", async () => {
    const html = "<table><tr><th>Owner<td>Ann<tr><th>Review<td>Yearly</table>";
    expect(await rowsOf("a.html", html)).toEqual(["Owner: Ann", "Review: Yearly"]);
  });

  test("finds a table inside one that only lays out the page", async () => {
    const html = "<table><tr><td>Hello<td><table><tr><th>Item<th>Fee<tr><td>Rug<td>3</table><tr><td>a<td>b</table>";
    expect(await rowsOf("a.html", html)).toEqual(["Item: Rug; Fee: 3"]);
  });
});
