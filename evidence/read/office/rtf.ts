import { isUtf8 } from "node:buffer";
import { decodeAs, windowsCodePage } from "../code-pages.js";
import { notesHtml, plainText, runHtml } from "../markup/from-html.js";
import { EMBEDDED_OBJECT, type SourceFile, type Warn } from "../reader.js";
import { type CellShape, createFlow, type Flow } from "./flow.js";
import { box, bullet, headingLevel, isSymbolFont, symbols } from "./marks.js";
import { type Control, controlValue, type Group, groupsNamed, isGroup, parseRtf, tableEntries } from "./rtf-tree.js";

/** What a group's end puts back as it was. */
interface State {
  flow: Flow;
  font?: number;
  /** How many characters follow a Unicode one, for readers that cannot show it. */
  fallback: number;
  on: Record<string, boolean>;
  paragraph: { depth: number; level?: number };
}

/** Tables of settings, page margins, comments, and copies that are kept for older readers. */
const UNSEEN =
  /^(?:fonttbl|colortbl|stylesheet|info|pict|nonshppict|(?:header|footer)[lrf]?|annotation|atn\w+|sp|shprslt|nonesttables|xe|tc|pn|listtable|listoverridetable|revtbl|m\w+Pr|mmathPict)$/;
const OPTIONAL_BUT_SEEN = /^(?:shpinst|footnote|nesttableprops|moMath|moMathPara|do|ud|listtext|pntext)$/;
const SWITCHES = new Set(["b", "super", "strike", "striked", "v", "deleted", "mvf"]);
const CHARACTERS = new Map(
  Object.entries({
    ...{ line: "\n", tab: " ", emdash: "—", endash: "–", emspace: " ", enspace: " ", qmspace: " ", bullet: "•" },
    ...{ lquote: "‘", rquote: "’", ldblquote: "“", rdblquote: "”", "~": " ", _: "-" },
  }),
);
/** What stands before and after each part of an equation, to write it on one line. */
const MATH = new Map(
  Object.entries({ mnum: "(|)", mden: "/(|)", msup: "^(|)", msub: "_(|)", mrad: "√(|)", md: "(|)" }),
);
const CODE_PAGE_BY_CHARSET: Record<number, number> = {
  ...{ 77: 10000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258 },
  ...{ 177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250 },
};

/** The packages that read RTF drop its tables, or take struck and deleted text for any other. */
export function rtfHtml(file: SourceFile, warn: Warn): string {
  const root = parseRtf(file);
  const table = (name: string, key: string): Map<number | undefined, { name: string; entry: Group }> =>
    new Map(tableEntries(groupsNamed(root, name)[0]).map((each) => [controlValue(each.entry, key), each]));
  const [fonts, styles] = [table("fonttbl", "f"), table("stylesheet", "s")];
  const codePage = windowsCodePage(controlValue(root, "ansicpg")) ?? file.encoding ?? "windows-1252";
  // Programs that fill in a template write UTF-8 into it, whatever it declares.
  const rawUtf8 = isUtf8(file.bytes) && file.bytes.some((byte) => byte > 0x7f);
  const defaultFont = controlValue(root, "deff");
  const notes: string[] = [];
  let shapes: CellShape[] = [];
  let joins: CellShape["joins"];
  let marker = "";
  let toSkip = 0;

  function write(text: string, { flow, on }: State): void {
    flow.write(
      runHtml(text, {
        withdrawn: on.strike || on.striked || on.v || on.deleted || on.mvf,
        bold: on.b,
        raised: on.super,
      }),
    );
  }

  function decoded(text: string, state: State): string {
    const font = fonts.get(state.font ?? defaultFont);
    if (isSymbolFont(font?.name)) return symbols(text, font?.name);
    const bytes = Buffer.from(text, "latin1");
    const own = font && windowsCodePage(CODE_PAGE_BY_CHARSET[controlValue(font.entry, "fcharset") ?? 0]);
    return rawUtf8 && isUtf8(bytes) ? bytes.toString() : decodeAs(bytes, own ?? codePage);
  }

  function endParagraph({ flow, paragraph }: State, depth: number): void {
    flow.endParagraph({ ...paragraph, depth, marker });
    marker = "";
  }

  function obey({ word, value = 1 }: Control, state: State): void {
    const { flow, on, paragraph } = state;
    const nested = word.startsWith("nest") ? Math.max(2, paragraph.depth) : 1;
    if (SWITCHES.has(word)) on[word] = value !== 0;
    else if (CHARACTERS.has(word)) write(CHARACTERS.get(word) ?? "", state);
    else if (word === "u") {
      const character = String.fromCharCode(value & 0xffff);
      write(character >= "\uf000" ? symbols(character, fonts.get(state.font)?.name) : character, state);
      toSkip = state.fallback;
    } else if (/^(?:par|sect|page|\r|\n)$/.test(word)) {
      if (!on.deleted) endParagraph(state, paragraph.depth);
    } else if (word === "cell" || word === "nestcell") {
      endParagraph(state, nested);
      flow.endCell(nested);
    } else if (word === "row" || word === "nestrow") flow.endRow(nested, shapes);
    else if (word === "cellx") [shapes, joins] = [[...shapes, { edge: value, joins }], undefined];
    else if (word === "clmrg" || word === "clvmrg") joins = word === "clmrg" ? "left" : "above";
    else if (word === "trowd") shapes = [];
    else if (word === "plain") Object.assign(state, { on: {}, font: undefined });
    else if (word === "nosupersub" || word === "sub") on.super = false;
    else if (word === "f") state.font = value;
    else if (word === "uc") state.fallback = value;
    else if (word === "pard") state.paragraph = { depth: 0 };
    else if (word === "intbl") paragraph.depth ||= 1;
    else if (word === "itap") paragraph.depth = Math.max(0, value);
    else if (word === "s") paragraph.level = headingLevel(styles.get(value)?.name);
    else if (word === "outlinelevel") paragraph.level = value < 9 ? value + 1 : undefined;
  }

  function visit({ items }: Group, outer: State): void {
    const state = { ...outer, on: { ...outer.on }, paragraph: { ...outer.paragraph } };
    for (const item of items) {
      if (typeof item === "string") write(decoded(item.slice(toSkip), state), state);
      toSkip = 0;
      if (typeof item === "string") continue;
      if (isGroup(item)) enter(item, state);
      else obey(item, state);
    }
  }

  /** What a group holds, apart from the text around it. */
  function aside(group: Group, state: State): string {
    const [flow, outerMarker] = [createFlow(), marker];
    marker = "";
    visit(group, { ...state, flow, on: { ...state.on, super: false }, paragraph: { depth: 0 } });
    marker = outerMarker;
    return flow.html();
  }

  function enter(group: Group, state: State): void {
    const { name = "", optional } = group;
    const [before = "", after = ""] = MATH.get(name)?.split("|") ?? [];
    if (name === "fldinst")
      write(
        formValue(group, (part) => plainText(aside(part, state)), warn),
        state,
      );
    else if (name === "upr") for (const unicode of groupsNamed(group, "ud")) visit(unicode, state);
    else if (UNSEEN.test(name) || (optional && !OPTIONAL_BUT_SEEN.test(name))) return;
    else if (name === "listtext" || name === "pntext") {
      const shown = plainText(aside(group, state));
      marker = /[\p{L}\p{N}]/u.test(shown) && shown !== "o" ? shown : shown && bullet(shown);
    } else if (name === "footnote") {
      const note = aside(group, state);
      if (note) write(`[${notes.push(note)}]`, { ...state, on: {} });
    } else if (name === "shptxt") state.flow.write(`</p>${aside(group, state)}<p>`);
    else {
      if (name === "object") warn(EMBEDDED_OBJECT);
      write(before, state);
      visit(group, state);
      write(after, state);
    }
  }

  const flow = createFlow();
  visit(root, { flow, fallback: 1, on: {}, paragraph: { depth: 0 } });
  return flow.html() + notesHtml(notes);
}

/** A form's box or list keeps its value among the field's instructions, and has no result. */
function formValue(instructions: Group, textOf: (group: Group) => string, warn: Warn): string {
  const UNSET = 25;
  const kind = controlValue(instructions, "fftype");
  if (kind === undefined && textOf(instructions).includes("FORMCHECKBOX")) {
    warn("has a box whose tick was not saved. Save the original as DOCX, then ingest that.");
  }
  if (!kind) return "";
  const chosen = controlValue(instructions, "ffres") ?? UNSET;
  const value = chosen === UNSET ? (controlValue(instructions, "ffdefres") ?? 0) : chosen;
  const entry = groupsNamed(instructions, "ffl")[value];
  return kind === 1 ? box(value === 1) : entry ? textOf(entry) : "";
}
