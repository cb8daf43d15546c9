import { codePoint } from "dingbat-to-unicode";
import { type Numerals, numeral } from "../numerals.js";

const NUMERALS: Record<string, Numerals> = { a: "lower-alpha", A: "upper-alpha", i: "lower-roman", I: "upper-roman" };
const BOXES: Record<string, string> = {
  "🗹": "☒",
  "🗷": "☒",
  "🗵": "☒",
  "⮽": "☒",
  "◻": "☐",
  "🞎": "☐",
  "🗸": "✓",
  "🗶": "✗",
  "🗴": "✗",
};

/** A list's number in the style of a sample: 1, a, A, i or I. */
export function numeralLike(sample: string, number: number): string {
  return numeral(number, NUMERALS[sample] ?? "decimal");
}

export function isSymbolFont(font: string | undefined): font is string {
  return /^(?:symbol|webdings|wingdings(?: [23])?)$/i.test(font ?? "");
}

/** In Wingdings, þ is a ticked box. */
export function symbols(text: string, font: string | undefined): string {
  if (!isSymbolFont(font)) return text;
  return text.replace(/[!-\xff\uf021-\uf0ff]/g, (character) => {
    const shown = codePoint(font, character.charCodeAt(0) & 0xff)?.string ?? character;
    return BOXES[shown] ?? shown;
  });
}

export function box(ticked: boolean): string {
  return ticked ? "☒" : "☐";
}

/** A bullet says nothing, unless it is a box or a cross. */
export function bullet(shown: string): string {
  return /^[☐☑☒✓✔✗✘]$/.test(shown) ? shown : "-";
}

/** Word stores the names of its own styles in English, whatever language it shows them in. */
export function headingLevel(style = ""): number | undefined {
  return /^title$/i.test(style) ? 1 : Number(/^heading (\d)/i.exec(style)?.[1]) || undefined;
}
