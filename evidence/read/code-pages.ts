import { analyse } from "chardet";
import iconv from "iconv-lite";

const WESTERN = "windows-1252";
const SAMPLE = 8192;
const FULL_WIDTH_JAPANESE = /[\u3000-\u30ff\u4e00-\u9fff\uf900-\ufaff\uff01-\uff5e]+/g;

/** The standard name for an encoding's label, or undefined. As in browsers, "latin1" means Windows-1252. */
export function knownEncoding(label: string | undefined): string | undefined {
  if (!label) return undefined;
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return iconv.encodingExists(label) ? label.toLowerCase() : undefined;
  }
}

/** iconv-lite comes first because some Node releases decode Windows-1252 as Latin-1, and lose the euro sign. */
export function decodeAs(bytes: Buffer, encoding: string): string {
  return iconv.encodingExists(encoding) ? iconv.decode(bytes, encoding) : new TextDecoder(encoding).decode(bytes);
}

/** chardet's statistics need a few sentences, so the two commonest code pages are recognised by their shape first. */
export function guessCodePage(bytes: Buffer): string {
  const sample = nonAsciiLines(bytes);
  if (isShiftJis(sample)) return "shift_jis";
  const ranked = analyse(sample).flatMap(({ name, confidence }) => {
    // chardet says ISO wherever it cannot tell the two apart, but files are far more often saved by Windows.
    const encoding = knownEncoding(name === "ISO-8859-2" ? "windows-1250" : name);
    return encoding && !encoding.startsWith("utf") && !decodeSample(sample, encoding).includes("\uFFFD")
      ? [{ encoding, confidence }]
      : [];
  });
  const western = ranked.find(({ encoding }) => encoding === WESTERN)?.confidence ?? 0;
  const latin = isLatinScript(sample);
  const best = ranked.find(({ encoding }) => latin === isLatinCodePage(encoding));
  if (!best) return WESTERN;
  return latin && (best.confidence < 20 || best.confidence < 1.25 * western) ? WESTERN : best.encoding;
}

function nonAsciiLines(bytes: Buffer): Buffer {
  const lines = bytes.toString("latin1").split("\n");
  const sample = lines.filter((line) => /[\x80-\xff]/.test(line)).join("\n");
  const first = sample.search(/[\x80-\xff]/);
  return Buffer.from(sample.slice(Math.max(0, first - 200), first + SAMPLE), "latin1");
}

/** A full sample may have been cut inside a character. */
function decodeSample(sample: Buffer, encoding: string): string {
  const text = decodeAs(sample, encoding);
  return sample.length < SAMPLE ? text : text.slice(0, -1);
}

/** Western text often decodes as Shift JIS too, but then it gives lone kanji inside Latin words. */
function isShiftJis(sample: Buffer): boolean {
  const text = decodeSample(sample, "shift_jis");
  if (text.includes("\uFFFD")) return false;
  let japanese = 0;
  for (const { 0: run, index } of text.matchAll(FULL_WIDTH_JAPANESE)) {
    const neighbours = text.charAt(index - 1) + text.charAt(index + run.length);
    if (run.length > 2 || !/[a-z]/i.test(neighbours)) japanese += run.length;
  }
  return japanese > 0.6 * text.replace(/\p{ASCII}/gu, "").length;
}

/** Accents stand alone or in pairs; other scripts make whole words of high bytes. */
function isLatinScript(sample: Buffer): boolean {
  const runs = sample.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
  return runs.filter((run) => run.length > 3).join("").length < runs.join("").length / 3;
}

function isLatinCodePage(encoding: string): boolean {
  return ["windows-1250", WESTERN, "windows-1254", "windows-1257"].includes(encoding);
}

/** Windows and its programs name a code page by a number. */
export function windowsCodePage(number: number | undefined): string | undefined {
  const named: Record<number, string> = { 10000: "macintosh", 50220: "iso-2022-jp", 51932: "euc-jp", 65001: "utf-8" };
  return number ? knownEncoding(named[number] ?? `cp${number}`) : undefined;
}
