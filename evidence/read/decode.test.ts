import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { parsed } from "../../testing/files.js";
import { parseFile } from "./parse-file.js";

const GERMAN = "Die Rückgabe kostet 15,50 €.\nGröße „M“ ist ausgenommen.\n";
const JAPANESE = "返品は購入から30日以内に受け付けます。\n担当は髙橋です。\n";
const RUSSIAN = "Возврат товара возможен в течение тридцати дней.\n";

test.each(
  ["utf-8", "utf-16le", "utf-16be"].flatMap((encoding) =>
    [true, false].flatMap((addBOM) => [GERMAN, JAPANESE, RUSSIAN].map((text) => ({ encoding, addBOM, text }))),
  ),
)("reads $encoding (byte-order mark: $addBOM) with CRLF: $text", async ({ encoding, addBOM, text }) => {
  const bytes = iconv.encode(text.replaceAll("\n", "\r\n"), encoding, { addBOM });
  expect(await parseFile({ name: "NOTE.TXT", bytes })).toMatchObject({ documents: [{ text }], warnings: [] });
});

test.each([
  ["windows-1252", GERMAN],
  ["windows-1252", "It’s “fine” – at £30"],
  ["windows-1252", "Café"],
  [
    "windows-1250",
    "Zwroty są możliwe w ciągu trzydziestu dni od dnia zakupu. Proszę zachować paragon, ponieważ będzie potrzebny.",
  ],
  ["windows-1251", RUSSIAN],
  ["shift_jis", JAPANESE],
  ["shift_jis", "Taro: 東京"],
  ["euc-jp", "返品は購入から30日以内に受け付けます。"],
])("recognises %s, and says that it guessed: %s", async (encoding, text) => {
  const { documents, warnings } = await parseFile({ name: "a.txt", bytes: iconv.encode(text, encoding) });
  expect(documents[0]?.text).toBe(text);
  expect(warnings).toEqual([expect.stringContaining(`a.txt is not Unicode, and was read as ${encoding}`)]);
});

test("applies a given encoding only to files that are not Unicode", async () => {
  for (const bytes of [iconv.encode("Größe", "cp850"), Buffer.from("Größe")]) {
    const result = await parseFile({ name: "a.txt", bytes, encoding: "cp850" });
    expect(result).toMatchObject({ documents: [{ text: "Größe" }], warnings: [] });
  }
});

test("follows a declared charset, unless the bytes contradict it", async () => {
  const page = (charset: string, encoding: string) => iconv.encode(`<meta charset="${charset}"><p>Größe €`, encoding);
  expect((await parsed("a.html", page("iso-8859-15", "iso-8859-15"))).text.trim()).toBe("Größe €");
  expect((await parsed("a.html", page("latin1", "windows-1252"))).text.trim()).toBe("Größe €");
  expect((await parsed("a.html", page("latin1", "utf-8"))).text.trim()).toBe("Größe €");
  expect((await parsed("a.html", page("utf-8", "windows-1252"))).text.trim()).toBe("Größe €");
});

test("keeps reading UTF-8 past one stray byte, and says so", async () => {
  const bytes = Buffer.concat([Buffer.from(GERMAN), Buffer.of(0xe9)]);
  expect(await parseFile({ name: "a.txt", bytes })).toMatchObject({
    documents: [{ text: `${GERMAN}\uFFFD` }],
    warnings: [expect.stringContaining("not UTF-8")],
  });
});

test("cleans a NUL and half a surrogate pair", async () => {
  expect((await parsed("a.txt", "Refunds\0 take five days.")).text).toBe("Refunds\uFFFD take five days.");
  expect(await parsed("a.json", String.raw`{"id":"a\u0000","title":"\ud800","text":"x\udc00"}`)).toMatchObject({
    id: "a\uFFFD",
    title: "\uFFFD",
    text: "x\uFFFD",
  });
});
