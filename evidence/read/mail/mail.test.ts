import { CFB } from "@e965/xlsx";
import { describe, expect, test } from "vitest";
import { emlFile, linesOf, parsed, parsedWhole, sample } from "../../../testing/files.js";

describe("EML", () => {
  test("shows its head and its body, and makes a document of each attachment", async () => {
    const inner = emlFile("Earlier.", [["a.txt", "Deepest."]]);
    const eml = emlFile("<p>It is <s>5</s> 4.", [
      ["a.txt", "One."],
      ["a.txt", "Two."],
      ["old.eml", inner],
      ["b.exe", "MZ"],
      ["c.pdf", "%PDF"],
    ]);
    const { documents, skipped, failed } = await parsedWhole("in/rates.eml", eml);
    expect(documents[0]).toMatchObject({ title: "Rates", date: "2024-01-31" });
    expect(linesOf(documents[0]!)).toEqual([
      "# Rates",
      "From: Depot <depot@example.com>",
      "Date: 2024-01-31",
      "Attachments: a.txt, a.txt, old.eml, b.exe, c.pdf",
      "It is 4.",
    ]);
    expect(documents.map(({ id }) => id)).toEqual([
      undefined,
      ...["a.txt", "a (2).txt", "old.eml", "old.eml/a.txt"].map((name) => `rates.eml/${name}`),
    ]);
    expect(skipped).toEqual(["in/rates.eml/b.exe"]);
    expect(failed).toMatchObject([{ source: "in/rates.eml/c.pdf", code: "unreadable_file" }]);
  });

  test("decodes each part by its own charset", async () => {
    const head = "Subject: =?ISO-8859-2?Q?=A3=F3d=BC?=\nContent-Type: text/plain; charset=windows-1252";
    expect(linesOf(await parsed("a.eml", Buffer.from(`${head}\n\n\x80 5 <net>`, "latin1")))).toEqual([
      "# Łódź",
      "€ 5 <net>",
    ]);
  });

  test("decodes an attached text by the charset that its part names", async () => {
    const eml = emlFile("Hi", [["a.txt", Buffer.from("a3f364bc", "hex")]]).replace(
      "application/octet-stream",
      "text/plain; charset=iso-8859-2",
    );
    expect(await parsedWhole("a.eml", eml)).toMatchObject({ documents: [{}, { text: "Łódź" }], warnings: [] });
  });

  test.each([
    ["is encrypted", "Subject: a\nContent-Type: application/pkcs7-mime; smime-type=enveloped-data\n\nAAAA"],
    ["is corrupt, or is not EML (it has no headers)", "Just a note."],
    [
      "is nested more than 256",
      Array.from({ length: 300 }, (_, at) => `Content-Type: multipart/mixed; boundary=b${at}x\n\n--b${at}x\n`).join(""),
    ],
  ])("%s", async (cause, content) => {
    await expect(parsed("a.eml", content)).rejects.toThrow(`a.eml ${cause}`);
  });
});

describe("MSG", () => {
  const wide = (text: string) => Buffer.from(text, "utf16le");
  const attachment = "__attach_version1.0_#00000000";

  function msgFile(streams: Record<string, Buffer>): Buffer {
    const container = CFB.utils.cfb_new();
    for (const [path, bytes] of Object.entries(streams))
      CFB.utils.cfb_add(container, path.replace(/[^/]*$/, "__substg1.0_$&"), bytes);
    CFB.utils.cfb_add(container, "__nameid_version1.0/__substg1.0_00020102", Buffer.alloc(16));
    return CFB.write(container, { type: "buffer" });
  }

  /** Outlook's wrapper for RTF, which may also hold it uncompressed. */
  function stored(rtf: string): Buffer {
    const head = Uint32Array.of(rtf.length + 12, rtf.length, 0x414c454d, 0);
    return Buffer.concat([Buffer.from(head.buffer), Buffer.from(rtf)]);
  }

  test.each([
    { "1000001F": wide("It is 4.") },
    { "1000001F": wide("It is 5 4."), "10130102": Buffer.from("<p>It is <s>5</s> 4.") },
    { "1000001F": wide("It is 5 4."), "10090102": stored("{\\rtf1\\ansi It is {\\strike 5} 4.}") },
    {
      "10090102": stored("{\\rtf1\\ansi\\ansicpg1252\\fromhtml1 It is {\\*\\htmltag84 <s>}5{\\*\\htmltag92 </s>} 4.}"),
    },
  ] as Record<string, Buffer>[])("reads body %#, and its attachments", async (body) => {
    const files = { [`${attachment}/3707001F`]: wide("stock.xls"), [`${attachment}/37010102`]: sample("stock.xls") };
    const { documents } = await parsedWhole("a.msg", msgFile({ "0037001F": wide("Größe"), ...body, ...files }));
    expect(linesOf(documents[0]!)).toEqual(["# Größe", "Attachments: stock.xls", "It is 4."]);
    expect(documents[1]).toMatchObject({ id: "a.msg/stock.xls", text: expect.stringContaining("Item: Mug; Count: 6") });
  });

  test("reads a message that is attached to another", async () => {
    const inner = `${attachment}/__substg1.0_3701000D`;
    const streams = {
      "0037001F": wide("Fwd"),
      [`${attachment}/3001001F`]: wide("Quote"),
      [`${inner}/1000001F`]: wide("It is 4."),
    };
    const { documents } = await parsedWhole("a.msg", msgFile(streams));
    expect(documents[1]).toMatchObject({ id: "a.msg/Quote.msg", text: expect.stringContaining("It is 4.") });
  });

  test("refuses another program's file", async () => {
    await expect(parsed("a.msg", "Hello")).rejects.toThrow("a.msg is corrupt, or is not MSG");
  });
});
