import { describe, expect, test } from "vitest";
import { docxFile, parsed, pdfFile, pdfLine, wordParagraph, zipFile } from "../../testing/files.js";
import { FILE_LIMITS } from "./limits.js";
import { parseFile } from "./parse-file.js";

describe("Markdown", () => {
  test("names each stretch by its headings, but not by a comment in code", async () => {
    const text = "# Returns\nAny item.\n\n## Electronics ##\n```sh\n# not this\n```\n\nShipping\n--------\nFree.\n";
    expect(await parsed("a.md", text)).toMatchObject({
      title: "Returns",
      text,
      located: [
        ["Returns", "# Returns\nAny item."],
        ["Returns > Electronics", "## Electronics ##\n```sh\n# not this\n```"],
        ["Returns > Shipping", "Shipping\n--------\nFree."],
      ],
    });
  });

  test("takes a document's settings from its front matter", async () => {
    const front = "title: Pay\nRoles: hr, finance\ndate: 2025-03-01\nsource_type: policy\nurl: https://example.com/pay";
    expect(await parsed("a.md", `\uFEFF---\n${front}\n---\n\nBands.`.replaceAll("\n", "\r\n"))).toMatchObject({
      title: "Pay",
      roles: ["hr", "finance"],
      date: "2025-03-01",
      sourceType: "policy",
      url: "https://example.com/pay",
      text: "Bands.",
    });
  });

  test.each(["roles: [hr", "roles: { hr: true }", "title: a: b\nroles: [hr]"])(
    "refuses a file rather than lose its roles: %j",
    async (front) => {
      await expect(parsed("a.md", `---\n${front}\n---\nBands.`)).rejects.toThrow(/^a\.md has .*roles/);
    },
  );

  test("keeps text that merely stands between two rules", async () => {
    expect((await parsed("a.md", "---\nRead this first.\n---\nThen this.")).text).toContain("Read this first.");
  });

  test("warns of a date that could be read two ways", async () => {
    const { documents, warnings } = await parseFile({ name: "a.md", bytes: Buffer.from("---\ndate: 1/2/25\n---\nHi") });
    expect(documents[0]?.date).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining('"1/2/25", that is ambiguous')]);
  });
});

describe("HTML", () => {
  test("drops navigation and scripts, and keeps all else of a short page", async () => {
    const { title, text } = await parsed(
      "a.html",
      `<title>Help &amp; FAQ</title><style>p{}</style><nav>Home</nav><div class="side-menu"><a href=/>Shop</a></div>
       <header><h1>Returns</h1></header><p>30&nbsp;days.<script>x()</script><p hidden>Draft</p>
       <ol start=3><li>Pack it<li><p>Post <b>it</b></ol><aside>Not for food.</aside><p>Up to 10<sup>3</sup> g
       <footer><a href=/a>About us</a> | <a href=/b>Careers</a></footer><footer>Call 555 0100.</footer>`,
    );
    expect(title).toBe("Help & FAQ");
    expect(text.trim().split("\n\n")).toEqual([
      "# Returns",
      "30 days.",
      "3. Pack it",
      "4. Post it",
      "Not for food.",
      "Up to 10^3 g",
      "Call 555 0100.",
    ]);
  });

  test.each([
    "<nav><a href=/>Home</a><p>We open at nine.",
    "<body class=has-sidebar><form><p>We open at nine.</form>",
    "<div role=tabpanel hidden>We open at nine.</div>",
  ])("does not mistake content for navigation: %s", async (html) => {
    expect((await parsed("a.html", html)).text).toContain("We open at nine.");
  });
});

test("DOCX keeps its headings and footnotes", async () => {
  const noted = '<w:p><w:r><w:t>Within 30 days.</w:t></w:r><w:r><w:footnoteReference w:id="1"/></w:r></w:p>';
  const body = wordParagraph("Returns", "Heading1") + wordParagraph("Toys", "Heading2") + noted;
  expect((await parsed("a.docx", docxFile(body, "Unless opened."))).located).toEqual([
    ["Returns", "# Returns"],
    ["Returns > Toys", "## Toys\n\nWithin 30 days.[1]"],
    ["Notes", "# Notes\n\n1. Unless opened."],
  ]);
});

describe("PDF", () => {
  const column = (lines: string[]) => lines.map((line, index) => pdfLine(line, 100 + 12 * index)).join("");

  test("names the character maps that Chinese text lacks, and does not take the file for a scan", async () => {
    const font = `<< /Type /Font /Subtype /Type0 /BaseFont /STSong-Light /Encoding /UniGB-UCS2-H /DescendantFonts
      [<< /Type /Font /Subtype /CIDFontType0 /BaseFont /STSong-Light /FontDescriptor << /FontName /STSong-Light >> >>] >>`;
    const file = pdfFile(["BT /F1 10 Tf 50 700 Td <90008D27> Tj ET"], { font });
    await expect(parsed("a.pdf", file)).rejects.toThrow(/character maps.*npm install pdfjs-dist/);
  });

  test("mends ligatures and words broken across lines, and keeps real hyphens", async () => {
    const lines = [
      "The ~nance team pays a reim-",
      "bursement for each same-",
      "day trip, and for long-",
      "haul ones. Ask for same-day pay.",
    ];
    expect((await parsed("a.pdf", pdfFile([column(lines)]))).located).toEqual([
      [
        "page 1",
        "The finance team pays a reimbursement for each same-day trip, and for long-haul ones. Ask for same-day pay.",
      ],
    ]);
  });

  test.each(["by column", "by line"])("reads two columns in order when they are drawn %s", async (order) => {
    const left = [
      "Staff may work from home on two",
      "days of each week if their team",
      "agrees to it well ahead of time.",
    ];
    const right = [
      "Travel must be booked through the",
      "office and is paid back within",
      "thirty days of sending the claim.",
    ];
    const lines = [left, right].flatMap((side, x) =>
      side.map((text, y) => ({ y, drawn: pdfLine(text, 100 + 12 * y, 50 + 270 * x) })),
    );
    if (order === "by line") lines.sort((a, b) => a.y - b.y);
    const { text } = await parsed("a.pdf", pdfFile([lines.map(({ drawn }) => drawn).join("")]));
    expect(text.trim()).toBe(`${left.join(" ")}\n\n${right.join(" ")}`);
  });

  test("keeps the cells of a table's row on one line", async () => {
    const page = ["Kettle", "Lamp", "Rug"].map(
      (item, y) => pdfLine(item, 100 + 12 * y) + pdfLine(`${y}`, 100 + 12 * y, 320),
    );
    expect((await parsed("a.pdf", pdfFile([page.join("")]))).text.trim()).toBe("Kettle: 0\nLamp: 1\nRug: 2");
  });

  test("drops running headers and page numbers, but not a total at the foot of each page", async () => {
    const pages = [70, 15, 42].map(
      (total, index) =>
        pdfLine("Acme handbook", 30) +
        pdfLine("Body.", 300) +
        pdfLine(`Total ${total}`, 730) +
        pdfLine(`${index + 1}`, 770),
    );
    expect((await parsed("a.pdf", pdfFile(pages))).located).toEqual([
      ["page 1", "Acme handbook\n\nBody.\n\nTotal 70"],
      ["page 2", "Body.\n\nTotal 15"],
      ["page 3", "Body.\n\nTotal 42"],
    ]);
  });

  test("warns of a page with no text, and still counts it", async () => {
    const { documents, warnings } = await parseFile({ name: "a.pdf", bytes: pdfFile(["", pdfLine("Signed.", 100)]) });
    expect(documents[0]?.sections).toMatchObject([{ location: "page 2" }]);
    expect(warnings).toEqual([expect.stringContaining("no text on page 1")]);
  });
});

describe("JSON", () => {
  test("makes documents of records that are shaped like them, and rows of the rest", async () => {
    const lines = '{"id":7,"title":"Pay","text":" Bands ","roles":["hr"]}\n\n{"id":8,"text":"Good","stars":5}\n';
    expect((await parseFile({ name: "a.jsonl", bytes: Buffer.from(lines) })).documents).toMatchObject([
      { id: "7", title: "Pay", text: " Bands ", roles: ["hr"] },
      { text: "id: 8; text: Good; stars: 5\n", sections: [{ location: "row 3" }] },
    ]);
  });

  test("finds nested lists of records, and keeps long numbers exact", async () => {
    const json =
      '{"shop":"Acme","data":{"orders":[{"no":12345678901234567891,"to":{"city":"Oslo"},"tags":["a","b"]}]}}';
    expect((await parsed("a.json", json)).located).toEqual([
      ["row 1", "shop: Acme"],
      ["data.orders", "## data.orders"],
      ["data.orders, row 1", "no: 12345678901234567891; to.city: Oslo; tags: a, b"],
    ]);
  });
});

describe("a bad file is named with its cause", () => {
  const word = docxFile(wordParagraph("Hello"));
  const locked = Buffer.concat([Buffer.from("d0cf11e0a1b11ae1", "hex"), Buffer.from("EncryptedPackage", "utf16le")]);
  const noise = Buffer.from(Array.from({ length: 4000 }, (_, index) => (index * index * 31 + (index >> 3)) % 256));

  test.each([
    ["scan.pdf", "has no text layer", pdfFile(["0 0 100 100 re f"])],
    ["locked.pdf", "is encrypted", pdfFile([pdfLine("Secret", 100)], { locked: true })],
    ["locked.docx", "is encrypted", locked],
    ["locked.xlsx", "is encrypted", locked],
    ["cut.pdf", "is corrupt", pdfFile([pdfLine("Hello", 100)]).subarray(0, 90)],
    ["cut.docx", "is corrupt", word.subarray(0, 150)],
    ["cut.xlsx", "is corrupt, or is not XLSX (its end is missing)", word.subarray(0, 150)],
    ["hole.xlsx", "is corrupt, or is not XLSX (a part of it is damaged)", Buffer.from(word).fill(255, 47, 90)],
    ["sum.xlsx", "is corrupt, or is not XLSX (a part of it is damaged)", Buffer.from(word).fill(1, 14, 18)],
    ["text.xlsx", "is corrupt, or is not XLSX", "a,b"],
    ["word.xlsx", "is corrupt, or is not XLSX", word],
    ["noise.txt", "holds binary data", noise],
    ["zeros.md", "holds binary data", Buffer.alloc(500)],
    ["word.csv", "holds binary data", word],
    ["empty.txt", "is empty", ""],
    ["blank.html", "holds no text", "<script>app()</script>"],
    ["cut.jsonl", "is not valid JSON (line 2)", '{"a":1}\n{"a":'],
    ["twice.json", 'has two records with the id "a"', '[{"id":"a","text":"x"},{"id":"a","text":"y"}]'],
    ["deck.key", "is not of a supported type", word],
  ])("%s %s", async (name, cause, content) => {
    await expect(parsed(name, content)).rejects.toMatchObject({
      code: "unreadable_file",
      message: expect.stringContaining(`${name} ${cause}`),
    });
  });

  test("an archive that expands past the limit, in parts that each claim to be tiny", async () => {
    const part = Buffer.alloc(FILE_LIMITS.expandedBytes / 2 + 1);
    const bomb = zipFile({ "word/document.xml": part, "xl/workbook.xml": part }, { declaredSize: 10 });
    for (const name of ["bomb.docx", "bomb.xlsx"]) {
      await expect(parsed(name, bomb)).rejects.toMatchObject({
        code: "too_large",
        message: expect.stringContaining(`${name} expands to more than 200 MB`),
      });
    }
  });
});
