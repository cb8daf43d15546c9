import { type Look, notesHtml, runHtml } from "../markup/from-html.js";
import { EMBEDDED_OBJECT, type SourceFile, type Warn } from "../reader.js";
import { numberOf, openDoc, type Properties, positionsOf, type Run, STYLE } from "./doc-file.js";
import { countedText, readFonts, readLists, readStyles } from "./doc-tables.js";
import { type CellShape, createFlow, type Flow } from "./flow.js";
import { box, headingLevel, symbols } from "./marks.js";

/** The codes of the properties that are read. */
const CHARACTER = {
  deleted: 0x800,
  bold: 0x835,
  struck: 0x837,
  hidden: 0x83c,
  doubleStruck: 0x2a53,
  shift: 0x2a48,
  style: 0x4a30,
  font: 0x4a4f,
  symbol: 0x6a09,
  data: 0x6a03,
  isForm: 0x806,
  isObject: 0x80a,
};
const PARAGRAPH = {
  inTable: 0x2416,
  endsRow: 0x2417,
  depth: 0x6649,
  endsInnerCell: 0x244b,
  endsInnerRow: 0x244c,
  outline: 0x2640,
  list: 0x460b,
  listLevel: 0x260a,
  cells: 0xd608,
};
/** Characters with a meaning of their own. */
const [OBJECT, CELL_END, FIELD_START, FIELD_RESULT, FIELD_END] = ["\x01", "\x07", "\x13", "\x14", "\x15"];
const PLAIN: Record<string, string> = { "\t": " ", "\v": "\n", "\x0e": "\n", "\x1e": "-" };
const NOTES = [
  { part: 1, marks: 2, texts: 3 },
  { part: 5, marks: 46, texts: 47 },
];
const [BODY, TEXT_BOXES] = [0, 6];

/** The packages that read DOC give its bare text, with what is struck or hidden, and without numbers or headings. */
export function docHtml(file: SourceFile, warn: Warn): string {
  const doc = openDoc(file);
  const [style, fonts, nextNumber] = [readStyles(doc), readFonts(doc), readLists(doc)];
  const notes: string[] = [];
  const noteAt = new Map(
    NOTES.flatMap(({ part, marks, texts }) => {
      const bounds = positionsOf(doc.structure(texts), 0).map((position) => position + doc.part(part)[0]);
      return positionsOf(doc.structure(marks), 2)
        .slice(0, -1)
        .map((mark, index) => [mark, bounds.slice(index, index + 2)] as const);
    }),
  );

  function lookOf({ character, paragraph }: Run): Look & { font?: string; deleted: boolean } {
    const styled = new Map([
      ...style(numberOf(paragraph, STYLE) ?? 0).character,
      ...style(numberOf(character, CHARACTER.style)).character,
    ]);
    const value = (code: number): number | undefined => numberOf(character, code) ?? numberOf(styled, code);
    // 128 means as in the style, and 129 the opposite.
    const isOn = (code: number): boolean => {
      const [own, inStyle] = [numberOf(character, code) ?? 128, Boolean((numberOf(styled, code) ?? 0) & 1)];
      return own < 128 ? own === 1 : inStyle !== (own === 129);
    };
    const { deleted, struck, doubleStruck, hidden, bold, shift, font } = CHARACTER;
    const withdrawn = [deleted, struck, doubleStruck, hidden].some(isOn);
    return {
      withdrawn,
      deleted: isOn(deleted),
      bold: isOn(bold),
      raised: value(shift) === 1,
      font: fonts[value(font) ?? -1],
    };
  }

  function endParagraph(flow: Flow, mark: string, own: Properties): void {
    const { name, paragraph: inherited } = style(numberOf(own, STYLE) ?? 0);
    const value = (code: number): number | undefined => numberOf(own, code) ?? numberOf(inherited, code);
    const depth = value(PARAGRAPH.depth) ?? value(PARAGRAPH.inTable) ?? 0;
    if (value(PARAGRAPH.endsRow) || value(PARAGRAPH.endsInnerRow)) {
      flow.endRow(depth, cellShapes(own.get(PARAGRAPH.cells)));
      return;
    }
    const outline = value(PARAGRAPH.outline) ?? 9;
    const marker = nextNumber(value(PARAGRAPH.list) ?? 0, value(PARAGRAPH.listLevel) ?? 0);
    flow.endParagraph({ depth, marker, level: outline < 9 ? outline + 1 : headingLevel(name) });
    if (mark === CELL_END || value(PARAGRAPH.endsInnerCell)) flow.endCell(depth);
  }

  function html(start = 0, end = 0): string {
    const flow = createFlow();
    /** For each field that is open, whether its instructions have ended and its result has begun. */
    const fields: boolean[] = [];
    for (const run of doc.runs(start, end)) {
      const look = lookOf(run);
      const symbol = run.character.get(CHARACTER.symbol);
      for (const { 0: text, index } of run.text.matchAll(/[ -\uffff]+|[\s\S]/g)) {
        const note = noteAt.get(run.position + index);
        if (text === FIELD_START) fields.push(false);
        else if (text === FIELD_RESULT) fields.splice(-1, 1, true);
        else if (text === FIELD_END) fields.pop();
        else if (text === CELL_END || (/^[\r\f]$/.test(text) && !look.deleted)) endParagraph(flow, text, run.paragraph);
        else if (text === OBJECT && numberOf(run.character, CHARACTER.isForm)) {
          flow.write(
            runHtml(formValue(doc.data.subarray(numberOf(run.character, CHARACTER.data))), { withdrawn: look.deleted }),
          );
        } else if (look.withdrawn || fields.includes(false)) continue;
        else if (note) flow.write(`[${notes.push(html(...note))}]`);
        else if (text === OBJECT && numberOf(run.character, CHARACTER.isObject)) warn(EMBEDDED_OBJECT);
        else if (symbol)
          flow.write(
            runHtml(symbols(symbol.toString("utf16le", 2), fonts[symbol.readUInt16LE(0)]).repeat(text.length), look),
          );
        else flow.write(runHtml(text < " " ? (PLAIN[text] ?? "") : symbols(text, look.font), look));
      }
    }
    return flow.html();
  }

  return html(...doc.part(BODY)) + html(...doc.part(TEXT_BOXES)) + notesHtml(notes);
}

function cellShapes(definition: Buffer | undefined): CellShape[] {
  if (!definition) return [];
  const count = definition.readUInt8(0);
  return Array.from({ length: count }, (_, index) => {
    const at = 3 + 2 * count + 20 * index;
    const flags = at < definition.length ? definition.readUInt8(at) : 0;
    const joins = (flags & 3) === 2 ? "left" : ((flags >> 5) & 3) === 1 ? "above" : undefined;
    return { edge: definition.readInt16LE(3 + 2 * index), joins };
  });
}

/** A form's box or list. A text field has its value in the text, as other fields do. */
function formValue(bytes: Buffer): string {
  const UNSET = 25;
  const form = bytes.subarray(bytes.readUInt16LE(4) + 4);
  const [kind, chosen] = [form.readUInt16LE(0) & 3, (form.readUInt16LE(0) >> 2) & 31];
  if (kind === 0) return "";
  const after = (at: number, end: number): number => at + 2 + 2 * countedText(form, at).length + end;
  let at = after(6, 2);
  const value = chosen === UNSET ? form.readUInt16LE(at) : chosen;
  if (kind === 1) return box(value === 1);
  at += 2;
  // A format, two texts of help and two macros come before the list's entries.
  for (let skipped = 0; skipped < 5; skipped++) at = after(at, 2);
  if (value >= form.readUInt16LE(at + 2)) return "";
  at += 6;
  for (let skipped = 0; skipped < value; skipped++) at = after(at, 0);
  return countedText(form, at);
}
