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

test.each<[string, string, string[]]>([
  [
    "side by side, of two lengths",
    "Hotel,Cap,,Meal,Limit\nOslo,210,,Lunch,12\nRome,90,,,",
    ["Hotel: Oslo; Cap: 210", "Hotel: Rome; Cap: 90", "Meal: Lunch; Limit: 12"],
  ],
  [
    "side by side, under two titles",
    "North,,,South,\nItem,Fee,,Item,Fee\nRug,3,,Rug,4",
    ["North; Item: Rug; Fee: 3", "South; Item: Rug; Fee: 4"],
  ],
  ["side by side, with no room between", "Item,Fee,Item,Fee\nRug,3,Mat,4", ["Item: Rug; Fee: 3", "Item: Mat; Fee: 4"]],
  [
    "side by side, one lower",
    "Hotel,Cap,,,\nOslo,210,,Meal,Limit\nRome,90,,Lunch,12",
    ["Hotel: Oslo; Cap: 210", "Hotel: Rome; Cap: 90", "Meal: Lunch; Limit: 12"],
  ],
  [
    "with room between its figures",
    "Item,Net,,Tax,Sum\nRug,3,,1,4\nMat,4,,1,5",
    ["Item: Rug; Net: 3; Tax: 1; Sum: 4", "Item: Mat; Net: 4; Tax: 1; Sum: 5"],
  ],
  [
    "stacked, with no room between",
    "Item,Fee\nRug,3\nMat,4\nCity,Staff,Rooms\nOslo,9,2\nRome,8,1",
    ["Item: Rug; Fee: 3", "Item: Mat; Fee: 4", "City: Oslo; Staff: 9; Rooms: 2", "City: Rome; Staff: 8; Rooms: 1"],
  ],
  [
    "of words under one of figures",
    "Item,Fee,Tax\nRug,3,1\n\nName,Role,Office\nAnn,Clerk,Oslo",
    ["Item: Rug; Fee: 3; Tax: 1", "Name: Ann; Role: Clerk; Office: Oslo"],
  ],
  [
    "of words under a titled one of words",
    "Name,Role,Office\nAnn,Clerk,Oslo\n\nRooms\nRoom,Floor,Use\nHall,Ground,Talks",
    ["Name: Ann; Role: Clerk; Office: Oslo", "Room: Hall; Floor: Ground; Use: Talks"],
  ],
  [
    "of words with a gap in it",
    "Name,Role,Office\nAnn,Clerk,Oslo\n\nBob,Driver,Rome\nCy,Cook,Bern",
    [
      "Name: Ann; Role: Clerk; Office: Oslo",
      "Name: Bob; Role: Driver; Office: Rome",
      "Name: Cy; Role: Cook; Office: Bern",
    ],
  ],
  [
    "under keys and values",
    "Customer,Acme\nDate,2024-03-01\n\nItem,Count,Fee\nRug,1,3",
    ["Customer: Acme", "Date: 2024-03-01", "Item: Rug; Count: 1; Fee: 3"],
  ],
  [
    "over keys and values",
    "Item,Count,Fee\nRug,1,3\n\nApproved by,Ann\nPaid by,Bob",
    ["Item: Rug; Count: 1; Fee: 3", "Approved by: Ann", "Paid by: Bob"],
  ],
  [
    "with a second period and header",
    "2025\nRegion,Sales\nNorth,4\n2024\nRegion,Sales\nNorth,3",
    ["2025; Region: North; Sales: 4", "2024; Region: North; Sales: 3"],
  ],
  [
    "with a second period and no header",
    "Q1 2025\nRegion,Sales\nNorth,4\n\nQ2 2025\nNorth,3",
    ["Q1 2025; Region: North; Sales: 4", "Q2 2025; Region: North; Sales: 3"],
  ],
  [
    "with periods between its rows",
    "Region,Sales\nFY 2025,\nNorth,4\nFY 2024,\nNorth,3\nTotal,7",
    ["FY 2025; Region: North; Sales: 4", "FY 2024; Region: North; Sales: 3", "Region: Total; Sales: 7"],
  ],
  [
    "with other years over the same rows",
    "Region,2024,2025\nNorth,4,5\n\nRegion,2022,2023\nNorth,2,3",
    ["Region: North; 2024: 4; 2025: 5", "Region: North; 2022: 2; 2023: 3"],
  ],
  [
    "with one other year over the same rows",
    "Region,2025\nNorth,4\nSouth,5\n\nRegion,2024\nNorth,2\nSouth,3",
    ["Region: North; 2025: 4", "Region: South; 2025: 5", "Region: North; 2024: 2", "Region: South; 2024: 3"],
  ],
  [
    "with periods at the right of their columns",
    ",,2024,,2025\nItem,Net,Tax,Net,Tax\nRug,1,2,3,4",
    ["Item: Rug; 2024 Net: 1; 2024 Tax: 2; 2025 Net: 3; 2025 Tax: 4"],
  ],
  [
    "of keys and mixed values",
    "Tenant,Ann Lee\nDeposit,$350\nTerm,12 months\nRate,4%",
    ["Tenant: Ann Lee", "Deposit: $350", "Term: 12 months", "Rate: 4%"],
  ],
  [
    "of keys, a name and sums",
    "Supplier,Acme Ltd\nDeposit,$350\nFee,$40",
    ["Supplier: Acme Ltd", "Deposit: $350", "Fee: $40"],
  ],
  [
    "of keys in two columns",
    "Owner:,Ann,Team:,Sales\nPlace:,Oslo,Review:,Yearly",
    ["Owner: Ann; Team: Sales", "Place: Oslo; Review: Yearly"],
  ],
  [
    "with units in words",
    "Item,Sales,Wait\nUnit,EUR million,days\nRug,3,4",
    ["Item: Rug; Sales (EUR million): 3; Wait (days): 4"],
  ],
  [
    "with units and nothing but figures",
    "Depth,Heat\nm,°C\n3,4\n5,6",
    ["Depth (m): 3; Heat (°C): 4", "Depth (m): 5; Heat (°C): 6"],
  ],
  ["with no header and a value that recurs", "Ann,Clerk,Oslo\nBob,Cook,Oslo", ["Ann; Clerk; Oslo", "Bob; Cook; Oslo"]],
  [
    "with no header and dates",
    "Ann,2024-03-01,Oslo\nBob,2024-04-01,Rome",
    ["Ann; 2024-03-01; Oslo", "Bob; 2024-04-01; Rome"],
  ],
  ["with no header and codes", "Ann,XR-500,Oslo\nBob,XR-510,Rome", ["Ann; XR-500; Oslo", "Bob; XR-510; Rome"]],
  ["with a note under it", "Item,Fee\nRug,3\nMat,4\n\nFees include tax", ["Item: Rug; Fee: 3", "Item: Mat; Fee: 4"]],
])("a table %s keeps its own labels", async (_, content, rows) => {
  expect(await rowsOf("a.csv", content)).toEqual(rows);
});

test("a JSON list of lists is a table", async () => {
  expect(await rowsOf("a.json", JSON.stringify(GRID))).toEqual(LINES);
});
