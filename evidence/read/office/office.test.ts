import { CFB, utils, write } from "@e965/xlsx";
import { describe, expect, test } from "vitest";
import { docxFile, linesOf, parsed, parsedWhole, sample, wordParagraph, zipFile } from "../../../testing/files.js";

const RATES = ["Region: North; Parcel: Small; Fee: 4", "Region: North; Parcel: Large; Fee: 9", "Region: South; Fee: 6"];
const rtf = async (body: string, head = "") => linesOf(await parsed("a.rtf", `{\\rtf1\\ansi${head} ${body}}`));

test.each(["depot.fodt", "depot.odt", "depot.doc", "depot.rtf"])("%s reads as it is shown", async (name) => {
  const document = await parsed(name, sample(name));
  expect(linesOf(document).filter((line) => !line.includes("Insured"))).toEqual([
    "# 1 Depot rules",
    "A pallet costs €40 a week.",
    "Goods are kept for thirty days.[1]",
    "Größe: 12 m^2, Łódź, склад, 倉庫 & <more>.",
    "## 1.1 Claims",
    ...["4. Report damage.", "(a) By phone.", "(b) In writing.", "Then:", "5. Keep the box.", "- Bring gloves."],
    "## 1.2 Rates",
    ...RATES,
    "Ask at the gate.",
    "# Notes",
    "1. Frozen goods for ten.",
  ]);
  expect(document.located).toContainEqual(["1 Depot rules > 1.2 Rates, row 4", RATES[2]]);
});

test("boxes keep their ticks, or a warning says that the file lost them", async () => {
  for (const name of ["depot.odt", "depot.doc"])
    expect((await parsed(name, sample(name))).text).toMatch(/☒ ?Insured ☐ ?Fragile/);
  expect((await parsedWhole("a.rtf", sample("depot.rtf"))).warnings[0]?.message).toContain("whose tick was not saved");
});

test.each(["stock.fods", "stock.ods", "stock.xls", "stock.xlsm"])("%s reads as it is shown", async (name) => {
  const { documents, warnings } = await parsedWhole(name, sample(name));
  expect(documents.flatMap(linesOf)).toEqual([
    "## Stock",
    "Item: Kettle; Count: 3; Spare: 3; Due: 2024-01-31; Note: red",
    "Item: Lamp; Spare: 1.5; Note: Größe",
    "Item: Mug; Count: 6",
  ]);
  expect(warnings[0]?.message).toContain('hides row 4 of "Stock", the sheet "Costs"');
});

test.each(["launch.fodp", "launch.odp", "launch.pptx"])("%s reads as it is shown", async (name) => {
  const document = await parsed(name, sample(name));
  expect(linesOf(document)).toEqual([
    ...["## Plans", "Basic", "Basic costs €10.", "Pro", "Pro costs €25.", "Mention the trial."],
    ...["## Shipping", "1. Pack.", expect.stringMatching(/a\) Seal/), "2. Post.", ...RATES],
  ]);
  expect(document.located).toContainEqual(["Plans, slide 1 > Speaker notes", "Mention the trial."]);
  expect(document.located).toContainEqual(["Shipping, slide 3, row 4", RATES[2]]);
  expect((await parsedWhole(name, sample(name))).warnings[0]?.message).toContain("hides slide 2");
});

test("a slide's chart is the table of its values, and its diagram the text of its boxes", async () => {
  const points = (...values: string[]) =>
    values.map((value, at) => `<c:pt idx="${at}"><c:v>${value}</c:v></c:pt>`).join("");
  const series = (name: string, ...values: string[]) =>
    `<c:ser><c:tx>${points(name)}</c:tx><c:cat>${points("North", "South")}</c:cat><c:val><c:formatCode>0%</c:formatCode>${points(...values)}</c:val></c:ser>`;
  const links = (...targets: string[]) =>
    `<Relationships>${targets.map((to, id) => `<Relationship Id="r${id}" Target="${to}"/>`).join("")}</Relationships>`;
  const frames =
    '<p:graphicFrame><c:chart r:id="r0"/></p:graphicFrame><p:graphicFrame><dgm:relIds r:dm="r1"/></p:graphicFrame>';
  const deck = zipFile({
    "ppt/presentation.xml": '<p:presentation><p:sldIdLst><p:sldId id="256" r:id="r0"/></p:sldIdLst></p:presentation>',
    "ppt/_rels/presentation.xml.rels": links("slides/one.xml"),
    "ppt/slides/one.xml": `<p:sld><p:cSld><p:spTree>${frames}</p:spTree></p:cSld></p:sld>`,
    "ppt/slides/_rels/one.xml.rels": links("../chart.xml", "/ppt/data.xml"),
    "ppt/chart.xml": `<c:chartSpace>${series("Tea", "0.25", "0.5")}${series("Coffee", "0.75", "0.5")}</c:chartSpace>`,
    "ppt/data.xml":
      "<dgm:dataModel><dgm:pt><dgm:t><a:p><a:r><a:t>Order</a:t></a:r></a:p></dgm:t></dgm:pt></dgm:dataModel>",
  });
  expect(linesOf(await parsed("a.pptx", deck))).toEqual([
    "## Slide 1",
    "North; Tea: 25%; Coffee: 75%",
    "South; Tea: 50%; Coffee: 50%",
    "Order",
  ]);
});

describe("RTF", () => {
  test("takes each font's code page, and passes over what stands in for a Unicode character", async () => {
    const fonts = String.raw`\ansicpg1252\deff0{\fonttbl\f0 Arial;\f1\fcharset204 Arial;\f2\fcharset128 Mincho;\f3\fcharset2 Wingdings;}`;
    const body = String.raw`\'80 5 {\f1 \'e4\'e0} {\f2 \'95\\} \u321?\uc2\u-10179??\u-8704\'3f\'3f {\f3 \'fe} \{a\}`;
    expect(await rtf(body, fonts)).toEqual(["€ 5 да 表 Ł😀 ☒ {a}"]);
  });

  test("gives the values of a form, the results of fields, and the text of boxes", async () => {
    const form = (values: string) => String.raw`{\field{\*\fldinst FORM {\*\formfield{${values}}}}{\fldrslt}}`;
    const body = String.raw`${form(String.raw`\fftype1\ffres1`)} Yes ${form(String.raw`\fftype1\ffres25\ffdefres0`)} No
      ${form(String.raw`\fftype2\ffres1{\*\ffl Red}{\*\ffl Blue}`)} {\field{\*\fldinst REF total}{\fldrslt 40}}\par
      {\shp{\*\shpinst{\sp{\sn fill}{\sv 9}}{\shptxt Boxed\par}}{\shprslt Boxed}}{\pict\bin2 }}}`;
    expect(await rtf(body)).toEqual(["☒ Yes ☐ No Blue 40", "Boxed"]);
  });

  test("finds a table inside a table", async () => {
    const inner = (a: string, b: string) =>
      String.raw`\pard\intbl\itap2 ${a}\nestcell ${b}\nestcell{\*\nesttableprops\trowd\cellx500\cellx900\nestrow}{\nonesttables\par}`;
    const body = String.raw`${inner("Item", "Price")}${inner("Kettle", "30")}\pard\intbl\cell\trowd\cellx1000\row\pard End`;
    expect(await rtf(body)).toEqual(["Item: Kettle; Price: 30", "End"]);
  });
});

describe("a file is read by what it holds, as Word and Excel read it", () => {
  const book = utils.book_new(
    utils.aoa_to_sheet([
      ["Item", "Price"],
      ["Kettle", 30],
    ]),
    "Prices",
  );
  const html = "<html><table><tr><th>Item<th>Price<tr><td>Kettle<td>30</table>";

  test.each([
    ["a.xls", html],
    ["a.xls", Buffer.from("\uFEFFItem\tPrice\r\nKettle\t30\r\n", "utf16le")],
    ["a.xls", write(book, { type: "buffer", bookType: "xlsx" })],
    ["a.xls", write(book, { type: "buffer", bookType: "biff5" })],
    ["a.xls", write(book, { type: "buffer", bookType: "xlml" })],
    ["a.xml", write(book, { type: "buffer", bookType: "xlml" })],
    ["a.doc", html],
    ["a.doc", `MIME-Version: 1.0\nContent-Type: text/html\n\n${html}`],
    ["a.doc", "{\\rtf1 Item: Kettle; Price: 30}"],
    ["a.doc", docxFile(wordParagraph("Item: Kettle; Price: 30"))],
  ])("%s, case %#", async (name, content) => {
    expect((await parsed(name, content)).text).toContain("Item: Kettle; Price: 30");
  });
});

describe("a bad file is named with its cause", () => {
  const lockedDoc = CFB.read(sample("depot.doc"), { type: "buffer" });
  CFB.find(lockedDoc, "/WordDocument").content[11] |= 1;

  test.each([
    ["cut.rtf", "is corrupt, or is not RTF (its end is missing)", sample("depot.rtf").subarray(0, 9000)],
    ["cut.doc", "is corrupt, or is not DOC", sample("depot.doc").subarray(0, 9000)],
    ["cut.xls", "is corrupt, or is not XLS", sample("stock.xls").subarray(0, 3000)],
    ["cut.pptx", "is corrupt, or is not PPTX (its end is missing)", sample("launch.pptx").subarray(0, 9000)],
    ["sheet.odt", "is corrupt, or is not ODT (it holds no text)", sample("stock.ods")],
    ["word.xls", "is corrupt, or is not XLS (it holds no workbook)", sample("depot.doc")],
    ["locked.doc", "is encrypted", CFB.write(lockedDoc, { type: "buffer" })],
    [
      "locked.odt",
      "is encrypted",
      zipFile({ "META-INF/manifest.xml": "<m:manifest><m:encryption-data/></m:manifest>" }),
    ],
    ["deep.rtf", "is nested more than 256 levels", `{\\rtf1${"{".repeat(256)}a${"}".repeat(257)}`],
    ["deep.odt", "is nested more than 256 levels", zipFile({ "content.xml": "<a>".repeat(257) })],
  ])("%s %s", async (name, cause, content) => {
    await expect(parsed(name, content)).rejects.toThrow(`${name} ${cause}`);
  });
});
