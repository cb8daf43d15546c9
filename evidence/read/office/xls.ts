import { type CellObject, CFB, read, type WorkBook } from "@e965/xlsx";
import { bufferOf, encrypted, type ParsedDocument, type SourceFile, type Warn } from "../reader.js";
import { workbookDocuments } from "../xlsx.js";
import type { Mark, Marks } from "../xlsx-marks.js";

/** A record of [MS-XLS]. One that is too long goes on in further pieces. */
interface BiffRecord {
  type: number;
  offset: number;
  data: Buffer;
  more: Buffer[];
}

/** Where a font begins in a text of several. */
type FontRun = { start: number; font: number };

const RECORD = {
  password: 0x2f,
  font: 0x31,
  continued: 0x3c,
  sheet: 0x85,
  filter: 0x9b,
  numbers: 0xbd,
  format: 0xe0,
  strings: 0xfc,
  string: 0xfd,
  begin: 0x809,
};
/** Each begins with its row, its column and its format. */
const CELLS = new Set([0x06, RECORD.numbers, RECORD.string, 0x203, 0x204, 0x205, 0x27e]);
const EXCEL_97 = 0x600;

export async function readXls(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const container = CFB.read(bufferOf(file), { type: "buffer" });
  const stream = CFB.find(container, "/Workbook") ?? CFB.find(container, "/Book");
  const records = recordsOf(Buffer.from(stream?.content ?? []));
  if (CFB.find(container, "/EncryptedPackage") || records.some(({ type }) => type === RECORD.password))
    throw encrypted(file);
  if (!stream) throw new Error("it holds no workbook");
  if (stream.content.length < stream.size) throw new Error("its end is missing");
  const book = read(bufferOf(file), { dense: true, cellStyles: true, cellHTML: false, cellFormula: false });
  return workbookDocuments(book, marksOf(book, records), warn);
}

/** SheetJS does not report which cells are struck or bold. */
function marksOf(book: WorkBook, records: BiffRecord[]): Marks {
  const marks: Marks = { cells: new Map(), filtered: new Set() };
  const all = (wanted: number): BiffRecord[] => records.filter(({ type }) => type === wanted);
  const fonts = all(RECORD.font).map(
    ({ data }): Mark => ({ struck: Boolean(data.readUInt8(2) & 8), bold: data.readUInt16LE(6) >= 600 }),
  );
  // There is no font 4.
  fonts.splice(4, 0, {});
  const formats = all(RECORD.format).map(({ data }) => fonts[data.readUInt16LE(0)]);
  const sheets = new Map(all(RECORD.sheet).map(({ data }, index) => [data.readUInt32LE(0), book.SheetNames[index]]));
  const [strings] = records[0]?.data.readUInt16LE(0) === EXCEL_97 ? all(RECORD.strings) : [];
  const runs = strings ? fontRuns(strings) : [];
  let name = "";
  for (const { type, offset, data } of records) {
    if (type === RECORD.begin) name = sheets.get(offset) ?? name;
    if (type === RECORD.filter) marks.filtered.add(name);
    if (!CELLS.has(type)) continue;
    const row: CellObject[] | undefined = book.Sheets[name]?.["!data"]?.[data.readUInt16LE(0)];
    for (let index = 0; index < (type === RECORD.numbers ? (data.length - 6) / 6 : 1); index++) {
      const [found, font] = [row?.[data.readUInt16LE(2) + index], formats[data.readUInt16LE(4 + 6 * index)]];
      const rich = type === RECORD.string ? runs[data.readUInt32LE(6)] : undefined;
      if (found && rich?.length) {
        const stretches = [{ start: 0, ...font }, ...rich.map(({ start, font }) => ({ start, ...fonts[font] }))];
        const text = stretches.map(({ start, struck }, at) =>
          struck ? "" : String(found.v).slice(start, stretches[at + 1]?.start),
        );
        marks.cells.set(found, { bold: font?.bold, text: text.join("") });
      } else if (found && (font?.bold || font?.struck)) marks.cells.set(found, font);
    }
  }
  return marks;
}

function recordsOf(bytes: Buffer): BiffRecord[] {
  const records: BiffRecord[] = [];
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4 + bytes.readUInt16LE(offset + 2)) {
    const [type, data] = [
      bytes.readUInt16LE(offset),
      bytes.subarray(offset + 4, offset + 4 + bytes.readUInt16LE(offset + 2)),
    ];
    if (type === RECORD.continued) records.at(-1)?.more.push(data);
    else records.push({ type, offset, data, more: [] });
  }
  return records;
}

/** For each of the workbook's shared texts. Where a text crosses into the next piece, it says anew how wide its characters are. */
function fontRuns({ data, more }: BiffRecord): FontRun[][] {
  const bytes = Buffer.concat([data, ...more]);
  const found: FontRun[][] = [];
  let [at, piece, pieceEnd] = [8, 0, data.length];
  while (at + 3 <= bytes.length) {
    const flags = bytes.readUInt8(at + 2);
    let [left, width] = [bytes.readUInt16LE(at), 1 + (flags & 1)];
    const count = flags & 8 ? bytes.readUInt16LE(at + 3) : 0;
    at += flags & 8 ? 5 : 3;
    const phonetic = flags & 4 ? bytes.readUInt32LE(at) : 0;
    at += flags & 4 ? 4 : 0;
    while (pieceEnd < at && piece < more.length) pieceEnd += more[piece++]?.length ?? 0;
    while (at + left * width > pieceEnd && piece < more.length) {
      left -= (pieceEnd - at) / width;
      [at, width] = [pieceEnd + 1, 1 + (bytes.readUInt8(pieceEnd) & 1)];
      pieceEnd += more[piece++]?.length ?? 0;
    }
    at += left * width;
    found.push(
      Array.from({ length: count }, (_, run) => ({
        start: bytes.readUInt16LE(at + 4 * run),
        font: bytes.readUInt16LE(at + 4 * run + 2),
      })),
    );
    at += 4 * count + phonetic;
  }
  return found;
}
