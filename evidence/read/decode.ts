import { isUtf8 } from "node:buffer";
import { bufferOf, type SourceFile, unreadable, type Warn } from "./reader.js";

const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
  ["efbbbf", "utf-8"],
] as const;
const SAMPLE = 8192;
const BINARY_SIGNATURE = /^(?:%PDF-|PK\p{Cc}{2})/u;
const NOT_TEXT = /(?![\t-\r])[\p{Cc}\p{Cs}\uFFFD]/gu;

/** A file's text, composed (NFC), with `\n` for every line end. `declared` is the charset that the file names. */
export async function decode(file: SourceFile, warn: Warn, declared?: string): Promise<string> {
  const bytes = bufferOf(file);
  const unicode = unicodeEncoding(bytes);
  const text =
    unicode === "utf-8" ? bytes.toString() : await decodeOther(bytes, unicode, [file.encoding, declared], warn);
  if (looksBinary(text.slice(0, SAMPLE))) {
    throw unreadable(file, "holds binary data, not text. Give it the extension of its real format.");
  }
  if (unicode === "utf-8" && !isUtf8(bytes)) warn("has bytes that are not UTF-8. Each was read as \uFFFD.");
  return (
    text
      // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS programs end a file with Ctrl-Z.
      .replace(/^\uFEFF+|\x1a$/g, "")
      .replace(/\r\r?\n?/g, (ends) => (ends === "\r\r" ? "\n\n" : "\n"))
      .normalize("NFC")
  );
}

async function decodeOther(
  bytes: Buffer,
  unicode: string | undefined,
  named: (string | undefined)[],
  warn: Warn,
): Promise<string> {
  const { decodeAs, guessCodePage, knownEncoding } = await import("./code-pages.js");
  // The bytes are not Unicode, so a label that says they are is left over from before the file was saved again.
  const stated = unicode ?? named.map(knownEncoding).find((name) => name && !name.startsWith("utf"));
  if (stated) return decodeAs(bytes, stated);
  const guess = guessCodePage(bytes);
  warn(`is not Unicode, and was read as ${guess}. If its text looks wrong, ingest it again with an encoding.`);
  return decodeAs(bytes, guess);
}

function unicodeEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const valid = isUtf8(bytes);
  const utf16 = unmarkedUtf16(bytes, valid);
  if (utf16) return utf16;
  // This mail encoding uses seven bits, so it would pass for UTF-8.
  if (valid) return bytes.includes("\x1b$B") ? "iso-2022-jp" : "utf-8";
  return isDamagedUtf8(bytes) ? "utf-8" : undefined;
}

/** In any script, UTF-16 writes spaces, digits and line ends beside a zero byte, and always on the same side. */
function unmarkedUtf16(bytes: Buffer, validUtf8: boolean): string | undefined {
  const sample = bytes.subarray(0, Math.min(SAMPLE, bytes.length - (bytes.length % 2)));
  if (!sample.includes(0)) return undefined;
  const little = sample.toString("utf16le");
  const big = Buffer.from(sample).swap16().toString("utf16le");
  const ascii = (text: string): number => count(text, /[\t-\r -~]/g);
  const [encoding, text] = ascii(little) >= ascii(big) ? ["utf-16le", little] : ["utf-16be", big];
  const asBytes = sample.toString("latin1");
  const likely = validUtf8
    ? ascii(text) >= 2 && count(asBytes, NOT_TEXT) > sample.length / 5
    : ascii(text) > text.length / 5 || count(text, /[\n ]/g) > count(asBytes, /[\n ]/g) / 5;
  return likely && count(text, /[\p{Cs}\p{Co}\0]/gu) <= 1 + text.length / 100 ? encoding : undefined;
}

/** A file cut off inside a character, or with one pasted byte, is still UTF-8. */
function isDamagedUtf8(bytes: Buffer): boolean {
  const start = bytes.findIndex((byte) => byte > 0x7f);
  const text = bytes.toString("utf8", start, start + SAMPLE);
  return count(text, /[^\p{ASCII}\uFFFD]/gu) > 3 * count(text, /\uFFFD/g);
}

/** A few stray control characters are tolerated: real exports have them. */
function looksBinary(sample: string): boolean {
  return BINARY_SIGNATURE.test(sample) || count(sample, NOT_TEXT) > 4 + sample.length / 20;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}
