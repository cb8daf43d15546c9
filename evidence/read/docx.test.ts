import { describe, expect, test } from "vitest";
import { docxFile, shown, wordParagraph, wordTable } from "../../testing/files.js";

const run = (text: string, looks = "") => `<w:r><w:rPr>${looks}</w:rPr><w:t>${text}</w:t></w:r>`;
const para = (content: string, settings = "") => `<w:p><w:pPr>${settings}</w:pPr>${content}</w:p>`;
const mark = (type: string, data = "") => `<w:r><w:fldChar w:fldCharType="${type}">${data}</w:fldChar></w:r>`;
const field = (instruction: string, result: string, data = "") =>
  `${mark("begin", data)}<w:r><w:instrText>${instruction}</w:instrText></w:r>${result && mark("separate") + run(result)}${mark("end")}`;
const read = (body: string, parts = {}) => shown("a.docx", docxFile(body, "", parts));
const linesOf = async (body: string, parts = {}) => (await read(body, parts)).lines;

test.each([
  ["struck", run("$49", "<w:strike/>")],
  ["struck twice", run("$49", "<w:dstrike/>")],
  ["struck by its style", run("$49", '<w:rStyle w:val="Old"/>')],
  ["hidden", run("$49", "<w:vanish/>")],
  ["white", run("$49", '<w:color w:val="FFFFFF"/>')],
  ["deleted", "<w:del><w:r><w:delText>$49</w:delText></w:r></w:del>"],
  ["moved away", `<w:moveFrom>${run("$49")}</w:moveFrom>`],
  [
    "a control's prompt",
    `<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>${run("Type a fee")}</w:sdtContent></w:sdt>`,
  ],
])("text that is %s is left out", async (_, gone) => {
  const styles = '<w:style w:styleId="Old"><w:rPr><w:strike/></w:rPr></w:style>';
  const body = para(`${run("The fee is ", '<w:strike w:val="0"/>')}${gone}<w:ins>${run("$59.")}</w:ins>`);
  expect(await linesOf(body, { styles })).toEqual(["The fee is $59."]);
});

test("a deleted row and a table of contents are left out", async () => {
  const table = wordTable([
    ["Item", "Fee"],
    ["Rug", "3"],
    ["Mat", "4"],
  ]).replace(/<w:tr>(?!.*<w:tr>)/, "<w:tr><w:trPr><w:del/></w:trPr>");
  const contents =
    para(`${mark("begin")}<w:r><w:instrText>TOC</w:instrText></w:r>${mark("separate")}${run("Fees 1")}`) +
    para(run("Terms 2") + mark("end"));
  expect(await linesOf(contents + table)).toEqual(["Item: Rug; Fee: 3"]);
});

const math = (text: string) => `<m:r><m:t>${text}</m:t></m:r>`;
const box = `<w:txbxContent>${wordParagraph("In a box")}</w:txbxContent>`;

test.each([
  [
    "☒ Insured",
    field("FORMCHECKBOX", "", "<w:ffData><w:checkBox><w:checked/></w:checkBox></w:ffData>") + run("Insured"),
  ],
  [
    "☐ Insured",
    field("FORMCHECKBOX", "", '<w:ffData><w:checkBox><w:default w:val="0"/></w:checkBox></w:ffData>') + run("Insured"),
  ],
  ["☒ Signed", `<w:r><w:sym w:font="Wingdings" w:char="F0FD"/></w:r>${run(" Signed")}`],
  [
    "Large",
    field(
      "FORMDROPDOWN",
      "",
      '<w:ffData><w:ddList><w:result w:val="1"/><w:listEntry w:val="Small"/><w:listEntry w:val="Large"/></w:ddList></w:ffData>',
    ),
  ],
  ["See clause 4.2", run("See clause ") + field("REF _Ref1 \\r", "4.2")],
  ["Due 1 May", `${run("Due ")}<w:fldSimple w:instr="DOCPROPERTY Due">${run("1 May")}</w:fldSimple>`],
  ["10^3 g", run("10") + run("3", '<w:vertAlign w:val="superscript"/>') + run(" g")],
  ["(a+b)/2", `<m:oMath><m:f><m:num>${math("a+b")}</m:num><m:den>${math("2")}</m:den></m:f></m:oMath>`],
  ["E=mc^2", `<m:oMath>${math("E=m")}<m:sSup><m:e>${math("c")}</m:e><m:sup>${math("2")}</m:sup></m:sSup></m:oMath>`],
  [
    "In a box",
    `<w:r><mc:AlternateContent><mc:Choice>${box}</mc:Choice><mc:Fallback>${box}</mc:Fallback></mc:AlternateContent></w:r>`,
  ],
])("%s is kept", async (text, content) => {
  expect(await read(para(content))).toMatchObject({ lines: [text], warnings: [] });
});

test.each([
  [field("=SUM(ABOVE)", ""), "a field (=) with no saved value"],
  ["<w:r><w:drawing><c:chart/></w:drawing></w:r>", "a chart"],
])("a value that cannot be had gets a warning", async (content, warning) => {
  expect((await read(para(run("Total") + content))).warnings).toEqual([expect.stringContaining(warning)]);
});

describe("clauses have the numbers that Word shows", () => {
  const level = (depth: number, format: string, text: string) =>
    `<w:lvl w:ilvl="${depth}"><w:start w:val="1"/><w:numFmt w:val="${format}"/><w:lvlText w:val="${text}"/></w:lvl>`;
  const numbering = `<w:abstractNum w:abstractNumId="0">${level(0, "upperRoman", "Article %1")}${level(1, "decimal", "%1.%2")}${level(2, "lowerLetter", "(%3)")}</w:abstractNum>
    <w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
    <w:num w:numId="2"><w:abstractNumId w:val="0"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="9"/></w:lvlOverride></w:num>`;
  const numbered = (depth: number, list = 1) =>
    `<w:numPr><w:ilvl w:val="${depth}"/><w:numId w:val="${list}"/></w:numPr>`;
  const item = (depth: number, list = 1) => para(run("x"), numbered(depth, list));

  test("through levels, restarts and a deleted clause", async () => {
    const deleted = para(`<w:del>${run("gone")}</w:del>`, `${numbered(1)}<w:rPr><w:del/></w:rPr>`);
    const body = [
      item(0),
      item(1),
      item(2),
      item(2),
      deleted,
      item(1),
      item(2),
      item(0),
      item(1),
      item(0, 2),
      item(0, 2),
    ];
    expect((await linesOf(body.join(""), { numbering })).map((line) => line.slice(0, -2))).toEqual([
      "Article I",
      "I.1",
      "(a)",
      "(b)",
      "I.2",
      "(a)",
      "Article II",
      "II.1",
      "Article IX",
      "Article X",
    ]);
  });

  test("in a heading whose style, named in another language, numbers it", async () => {
    const styles = `<w:style w:styleId="Titre1"><w:name w:val="heading 1"/><w:pPr>${numbered(0)}</w:pPr></w:style>`;
    expect((await read(wordParagraph("Rent", "Titre1"), { numbering, styles })).locations).toEqual(["Article I Rent"]);
  });
});

test("a row that is marked as the header names two columns of words", async () => {
  const table = wordTable([
    ["Country", "Capital"],
    ["Norway", "Oslo"],
  ]);
  expect(await linesOf(table.replace("<w:tr>", "<w:tr><w:trPr><w:tblHeader/></w:trPr>"))).toEqual([
    "Country: Norway; Capital: Oslo",
  ]);
  expect(await linesOf(table)).toEqual(["Country: Capital", "Norway: Oslo"]);
});
