import { describe, expect, test } from "vitest";
import { linesOf, parsed, parsedWhole, zipFile } from "../../../testing/files.js";

const read = async (name: string, text: string | Buffer) => linesOf(await parsed(name, text));

describe("XML", () => {
  test("makes rows of records, under what holds them", async () => {
    const xml = `<?xml version="1.0" encoding="ISO-8859-1"?><shop xmlns="urn:a"><!-- <item id="0"/> -->
      <shelf name="Küche"><item id="1"><name>Kettle &amp; lid</name><price currency="EUR">30</price></item>
      <item id="2"><name><![CDATA[Mug <large>]]></name><size><cm>9</cm></size></item></shelf><phone>555 0100</phone></shop>`;
    expect(
      (await parsed("a.xml", Buffer.from(xml, "latin1"))).located.filter(([place]) => place?.includes("row")),
    ).toEqual([
      ["shop > shelf Küche, row 1", "name: Küche"],
      ["shop > shelf Küche, row 2", "id: 1; name: Kettle & lid; price: 30; price.currency: EUR"],
      ["shop > shelf Küche, row 3", "id: 2; name: Mug <large>; size.cm: 9"],
      ["shop, row 1", "phone: 555 0100"],
    ]);
  });

  test("keeps the names that tell two records apart", async () => {
    const xml =
      "<order><billing><city>Oslo</city><zip>1</zip></billing><shipping><city>Rome</city><zip>2</zip></shipping></order>";
    expect(await read("a.xml", xml)).toEqual([
      "# order",
      "billing.city: Oslo; billing.zip: 1",
      "shipping.city: Rome; shipping.zip: 2",
    ]);
  });

  test("keeps running text under its titles, without what is struck", async () => {
    const xml =
      "<book><title>Rules</title><section><title>Pets</title><para>Only <del>cats</del> <b>dogs</b>.</para></section></book>";
    expect(await read("a.xml", xml)).toEqual(["# Rules", "## Pets", "Only dogs."]);
  });

  test("expands no entity, refuses what is cut off, and keeps to its depth", async () => {
    expect(await read("a.xml", '<!DOCTYPE a [<!ENTITY b "grown">]><a>&b;</a>')).toEqual(["# a", "&b;"]);
    await expect(parsed("a.xml", "<a><b>30</b><b>4")).rejects.toThrow("an element is never closed");
    const nested = (levels: number) => parsed("a.xml", `${"<a>".repeat(levels)}deep${"</a>".repeat(levels)}`);
    expect((await nested(256)).text).toContain("deep");
    await expect(nested(257)).rejects.toMatchObject({ code: "too_large" });
  });
});

describe("YAML", () => {
  test("keeps values as typed, fills in anchors and leaves out comments", async () => {
    const yaml =
      "base: &base {version: 1.10}\n# fee: 9\nshops:\n  - <<: *base\n    zip: 01234\n    bucket: !Ref Files\n";
    expect(await read("a.yml", yaml)).toEqual([
      "base.version: 1.10",
      "## shops",
      "version: 1.10; zip: 01234; bucket: Files",
    ]);
    expect(await read("a.yml", "a: 1\n---\na: 2\n")).toEqual(["a: 1", "a: 2"]);
  });

  test("names the line of a fault, and lets no anchor multiply", async () => {
    await expect(parsed("a.yaml", "a: 1\nb: [2\nc: 3")).rejects.toThrow(/^a\.yaml is not valid YAML \(.* line 3/);
    const levels = Array.from({ length: 9 }, (_, at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`);
    await expect(parsed("a.yaml", `a0: &a0 x\n${levels.join("\n")}`)).rejects.toThrow("alias count");
  });
});

describe("reStructuredText", () => {
  test("reads as it is shown", async () => {
    const document = await parsed(
      "a.rst",
      `=======\nReturns\n=======\n\n:date: 31 Jan 2024\n\n.. |days| replace:: 30 days\n.. The old rule:\n   90 days.\n
Toys\n----\n\nWithin |days|, :strike:\`free\` **by post** (\`form <https://example.com>\`_) [1]_::\n\n  *as is*\n
3. Pack.\n#. Post.\n\n   - Keep the slip.\n\n.. warning:: Not food.\n\n.. [1] Unopened.\n`,
    );
    expect(linesOf(document)).toEqual([
      ...["# Returns", "date: 31 Jan 2024", "## Toys", "Within 30 days, by post (form) [1]:", "*as is*"],
      ...["3. Pack.", "4. Post.", "- Keep the slip.", "Warning: Not food.", "[1] Unopened."],
    ]);
    expect(document).toMatchObject({ title: "Returns", date: "2024-01-31" });
  });

  test.each([
    "+------+-----+\n| Item | Fee |\n+======+=====+\n| Big  | 4   |\n| box  |     |\n+------+     |\n| 倉庫 |     |\n+------+-----+",
    "=======  ===\nItem     Fee\n=======  ===\nBig box  4\n\n倉庫     4\n=======  ===",
    ".. list-table::\n   :header-rows: 1\n\n   * - Item\n     - Fee\n   * - Big\n       box\n     - 4\n   * - 倉庫\n     - 4",
    '.. csv-table::\n   :header: "Item", "Fee"\n\n   "Big box", 4\n   倉庫, 4',
  ])("names the columns of table %#", async (table) => {
    expect(await read("a.rst", `${table}\n\nEnd.`)).toEqual(["Item: Big box; Fee: 4", "Item: 倉庫; Fee: 4", "End."]);
  });
});

test("AsciiDoc reads as it is shown, and opens no other file", async () => {
  const adoc = `= Returns\n:revdate: 31 Jan 2024\n:days: 30\n:toc:\n\n== Toys\n\n// 90 days\nWithin {days} [.line-through]#weeks# days.\n
* [x] Boxed\n* [ ] Opened\n\nThen:\n\n[loweralpha]\n. Pack.\n\n|===\n|Item |Fee\n\n|Kite |4\n|===\n\ninclude::package.json[]\n`;
  const { documents, warnings } = await parsedWhole("a.adoc", adoc);
  expect(documents.flatMap(linesOf)).toEqual([
    "# Returns",
    "## Toys",
    "Within 30 days.",
    "- ☒ Boxed",
    "- ☐ Opened",
    "Then:",
    "a. Pack.",
    "Item: Kite; Fee: 4",
    "package.json",
  ]);
  expect(documents[0]).toMatchObject({ title: "Returns", date: "2024-01-31" });
  expect(warnings[0]?.message).toContain("includes other files");
});

describe("EPUB", () => {
  const parts = {
    "META-INF/container.xml": '<container><rootfiles><rootfile full-path="book/all.opf"/></rootfiles></container>',
    "book/all.opf": `<package><metadata><dc:title>Guide</dc:title><dc:date>2024-01-31</dc:date></metadata><manifest>
      <item id="a" href="a%20b.xhtml"/><item id="z" href="z.xhtml"/><item id="n" href="z.xhtml" properties="nav"/></manifest>
      <spine><itemref idref="n"/><itemref idref="z"/><itemref idref="a"/></spine></package>`,
    "book/a b.xhtml": '<link href="look.css"/><h1>Fees</h1><p>It is <span class="old">5</span> 4.</p>',
    "book/z.xhtml": "<h1>Start</h1>",
    "book/look.css": ".old { text-decoration: line-through }",
  };

  test("follows its spine and its style sheets", async () => {
    expect(await parsed("a.epub", zipFile(parts))).toMatchObject({
      ...{ title: "Guide", date: "2024-01-31" },
      located: [
        ["Start", "# Start"],
        ["Fees", "# Fees\n\nIt is 4."],
      ],
    });
  });

  test("says when it is protected", async () => {
    const locked = {
      ...parts,
      "META-INF/encryption.xml": '<encryption><CipherReference URI="book/z.xhtml"/></encryption>',
    };
    await expect(parsed("a.epub", zipFile(locked))).rejects.toThrow("a.epub is protected by DRM");
  });
});

test("source code is unchanged, and cited by its lines", async () => {
  expect((await parsed("a.py", "# Fees\n\n\ndef fee():\n\n    return 4\n")).located).toEqual([
    ["line 1", "# Fees"],
    ["lines 4-6", "def fee():\n\n    return 4"],
  ]);
});
