import { withoutFillers } from "./mood.js";
import { tokens, VALUE } from "./tokens.js";

export interface Piece {
  start: number;
  end: number;
  words: string[];
  /** The punctuation and conjunctions before it. */
  joint: string;
}

const QUOTED =
  /```[^`]*(?:```|$)|`[^`\n]*`|"[^"]*(?:"|$)|[“„][^“”]*(?:[“”]|$)|«[^«»]*»|(?<![\p{L}\d])['‘](?:[^'‘’\n]|(?<=\p{L})['’](?=\p{L})){1,300}['’](?![\p{L}\d])|^ *>.*$/gmu;
const JOINT =
  /(?:(?:[!?;:,]|(?<!\w no)\.)(?=\s|$)|[\n？。！()]|\s[-–—]+(?=\s)|[—–]|(?<!go ahead)\s(?:and|or|but|then|so|also|plus)(?=[\s,]))+/gi;
const SENTENCE_END = /[.!?;\n？。！]/;

/** Cuts a request at every place where a clause could begin. A quotation counts as one value, and is never cut. */
export function sentencesOf(request: string): { pieces: Piece[]; asks: boolean }[] {
  // Same length, so that offsets hold.
  const text = request.replace(QUOTED, (quote) => VALUE.repeat(quote.length));
  const sentences: { pieces: Piece[]; asks: boolean }[] = [];
  let start = 0;
  let joint = "\n";
  for (const found of [...text.matchAll(JOINT), { 0: "", index: text.length }]) {
    const words = tokens(text.slice(start, found.index));
    if (withoutFillers(words).length > 0) {
      if (SENTENCE_END.test(joint)) sentences.push({ pieces: [], asks: false });
      sentences.at(-1)?.pieces.push({ start, end: found.index, words, joint });
      joint = "";
    } else if (words.includes("please")) sentences.at(-1)?.pieces.at(-1)?.words.push("please");
    joint += found[0].toLowerCase();
    const sentence = sentences.at(-1);
    if (sentence && /[?？]/.test(joint)) sentence.asks = true;
    start = found.index + found[0].length;
  }
  return sentences;
}
