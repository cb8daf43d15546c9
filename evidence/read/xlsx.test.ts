import { expect, test } from "vitest";
import { shown, zipFile } from "../../testing/files.js";

const OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';

/** The style 1 is struck, and 2 is bold. The second sheet is hidden. */
function read(rows: string[], { before = "", after = "", settings = "", hidden = "" } = {}) {
  const types = { "workbook.xml": "sheet.main", "styles.xml": "styles" };
  const sheet = (data: string) => `<worksheet ${MAIN}>${before}<sheetData>${data}</sheetData>${after}</worksheet>`;
  const numbered = rows.map((cells, at) => `<row r="${at + 1}"${cells.startsWith("<") ? ">" : " "}${cells}</row>`);
  const file = zipFile({
    "[Content_Types].xml": `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">${Object.entries(
      types,
    )
      .map(
        ([part, type]) =>
          `<Override PartName="/xl/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
      )
      .join("")}</Types>`,
    "xl/workbook.xml": `<workbook ${MAIN}><sheets><sheet name="Fees" r:id="a"/><sheet name="Old" state="hidden" r:id="b"/></sheets>${settings}</workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${["a", "b"].map((id) => `<Relationship Id="${id}" Type="${OFFICE}/worksheet" Target="${id}.xml"/>`).join("")}</Relationships>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><fonts><font></font><font><strike/></font><font><b/></font></fonts><cellXfs><xf fontId="0"/><xf fontId="1"/><xf fontId="2"/></cellXfs></styleSheet>`,
    "xl/a.xml": sheet(numbered.join("")),
    "xl/b.xml": sheet(hidden && `<row r="1">${hidden}</row>`),
  });
  return shown("a.xlsx", file).then(({ lines, warnings }) => ({ rows: lines.slice(1), warnings }));
}

const cells = (texts: string[], style = 0) =>
  texts.map((text) => `<c s="${style}" t="str"><v>${text}</v></c>`).join("");
const [HEADER, RUG, MAT] = [cells(["Item", "Fee"]), cells(["Rug", "3"]), cells(["Mat", "4"])];

test("struck cells and struck words are left out", async () => {
  const partly = '<c t="inlineStr"><is><r><rPr><strike/></rPr><t>49</t></r><r><t>59</t></r></is></c>';
  expect(await read([HEADER, RUG, cells(["Mat", "4"], 1), cells(["Mop"]) + partly])).toEqual({
    rows: ["Item: Rug; Fee: 3", "Item: Mop; Fee: 59"],
    warnings: [],
  });
});

test("hidden sheets, rows and columns are left out and named", async () => {
  const before = '<cols><col min="3" max="3" hidden="1"/></cols>';
  expect(
    await read([HEADER + cells(["Cost"]), RUG + cells(["1"]), `hidden="1">${MAT}`], { before, hidden: RUG }),
  ).toEqual({
    rows: ["Item: Rug; Fee: 3"],
    warnings: [expect.stringContaining('hides column C of "Fees", row 3 of "Fees", the sheet "Old"')],
  });
});

test.each([
  ["a filter", 'hidden="1"', '<autoFilter ref="A1:B3"><filterColumn colId="0"/></autoFilter>'],
  ["a folded group", 'hidden="1" outlineLevel="1"', ""],
])("rows that %s hides are kept", async (_, attributes, after) => {
  expect((await read([HEADER, RUG, `${attributes}>${MAT}`], { after })).rows).toEqual([
    "Item: Rug; Fee: 3",
    "Item: Mat; Fee: 4",
  ]);
});

test.each([
  ["no result", "<c><f>B2</f></c>", ""],
  ["an empty result", "<c><f>B2</f><v></v></c>", ""],
  ["an empty result that is said to be text", '<c t="str"><f>B2</f></c>', ""],
  ["a zero that only stands in", "<c><f>B2</f><v>0</v></c>", '<calcPr fullCalcOnLoad="1"/>'],
])("a formula with %s gets a warning and no value", async (_, formula, settings) => {
  expect(await read([HEADER, RUG, cells(["Total"]) + formula], { settings })).toEqual({
    rows: ["Item: Rug; Fee: 3", "Item: Total"],
    warnings: [expect.stringContaining("no saved result in Fees!B3")],
  });
});

test("a formula keeps a zero that it gave, and an error is named", async () => {
  const rows = [
    cells(["Item", "Fee"], 2),
    `${cells(["Rug"])}<c><f>0</f><v>0</v></c>`,
    `${cells(["Mat"])}<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`,
  ];
  expect(await read(rows)).toEqual({
    rows: ["Item: Rug; Fee: 0", "Item: Mat; Fee: #DIV/0!"],
    warnings: [expect.stringContaining("an error in place of a value in Fees!B3")],
  });
});
