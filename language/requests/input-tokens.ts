export interface Token {
  kind: "quoted" | "url" | "email" | "date" | "money" | "number" | "code" | "word" | "mark";
  text: string;
  lower: string;
  start: number;
  end: number;
}

const NUMBER = String.raw`(?:\d{1,3}(?:,\d{3}){1,5}|\d{1,30})(?:\.\d{1,12})?`;
const SIGN = String.raw`(?:(?<![\p{L}\p{N}])-)?`;
const ENDS = String.raw`(?![\p{Script=Latin}\p{N}%]|[-_./:][\p{L}\p{N}]|,\d)`;
// Han and kana are written without spaces, so they never join the digits beside them.
const PART = String.raw`(?:(?![\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}])[\p{L}\p{M}\p{N}])+`;
const SHAPES = {
  quoted: String.raw`"[^"]{1,2000}"|“[^“”]{1,2000}”|(?<!\S)'[^']{1,2000}'(?!\p{L})`,
  url: String.raw`https?://\S*[^\s.,;:!?)]`,
  email: String.raw`[\w.+\-]{1,64}@[\w\-]+(?:\.[\w\-]+)+`,
  date: String.raw`\d{4}-\d\d-\d\d(?:T[\d:.]{5,12}(?:Z|[+\-]\d\d:\d\d)?)?${ENDS}`,
  money: `${SIGN}(?:[$€£] ?-?${NUMBER}${ENDS}|${NUMBER} ?(?:[€£]|(?:dollars?|euros?|pounds?|usd|eur|gbp)\\b))`,
  number: `${SIGN}${NUMBER}${ENDS}`,
  word: String.raw`[#$€£]?${PART}(?:(?:[\-_./'’]|(?<=\d)[,:](?=\d))${PART})*%?`,
  mark: String.raw`\S`,
};
const KINDS = Object.keys(SHAPES) as (keyof typeof SHAPES)[];
const TOKEN = new RegExp(KINDS.map((kind) => `(${SHAPES[kind]})`).join("|"), "giu");

/** "1,50", "2nd", "3pm", "$5k", "7-9", "12/03": digits that are neither an id nor plainly a number. */
const NOT_AN_ID = /^(?:\d+(?:st|nd|rd|th|am|pm|k|m|g|kg|ml|x|%)|[$€£].*|\d{1,2}-\d{1,2}|\d+(?:[,:/]\d+)+)$/i;

export function inputTokens(text: string): Token[] {
  return [...text.matchAll(TOKEN)].map((hit) => {
    const shape = KINDS.find((_, index) => hit[index + 1] !== undefined) ?? "mark";
    const kind = shape === "word" && /\d/.test(hit[0]) && !NOT_AN_ID.test(hit[0]) ? "code" : shape;
    const value = kind === "quoted" ? hit[0].slice(1, -1) : hit[0];
    return { kind, text: value, lower: value.toLowerCase(), start: hit.index, end: hit.index + hit[0].length };
  });
}

export function numberIn({ text }: Token): number | undefined {
  const value = Number(text.replace(/[^\d.-]/g, ""));
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined;
}
