import { CONDITIONS, NEGATIONS, TELLING_VERBS } from "./lexicon.js";
import { type Mood, moodOf, withoutFillers } from "./mood.js";
import { tokens, VALUE } from "./tokens.js";

/** A span of the request that does one thing. Its offsets leave out the "and" or the comma that leads to it. */
export type Clause = Mood & { start: number; end: number; words: string[] };
export type Command = Extract<Clause, { kind: "command" }>;

interface Piece {
  start: number;
  end: number;
  words: string[];
  /** The punctuation and conjunctions before it. */
  joint: string;
}

const QUOTED =
  /```[^`]*(?:```|$)|`[^`\n]*`|"[^"]*(?:"|$)|[“„][^“”]*(?:[“”]|$)|«[^«»]*»|(?<![\p{L}\d])['‘](?:[^'‘’\n]|(?<=\p{L})['’](?=\p{L})){1,300}['’](?![\p{L}\d])|^ *>.*$/gmu;
const JOINT = /(?:[.!?;:,](?=\s|$)|[\n？。！]|\s[-–—]+(?=\s)|[—–]|\s(?:and|or|but|then|so|also|plus)(?=[\s,]))+/gi;
const SENTENCE_END = /[.!?;\n？。！]/;
/** A verb that follows can hang on this one: "how do I cancel it and refund it". */
const GOVERNS = /\b(?:to|if|i|we|you|they|he|she|someone|can|could|should|would|will|may|must|did)\b/;
const REPORTS =
  /\b(?:says?|said|saying|wrote|writes|written|reads|told|tells|asked|asks|typed?|types|states?|stated|quote|example|phrase|sentence|command)\b/;
const RETRACTS =
  /^(?:no |wait )*(?:do not(?: do (?:it|that|this))?(?: yet)?|not(?: yet| now| really)?|no|never ?mind|forget (?:it|that)|(?:scratch|cancel|ignore) that|(?:i am |i was )?(?:just |only )?(?:kidding|joking)|jk)$/;

/**
 * Reads a request into clauses, each with its mood. A verb is a command only where nothing around it takes that
 * away: a quotation, a question or a negation that it hangs on, a supposition, or a later "never mind".
 */
export function readClauses(request: string, verbs: ReadonlySet<string>): Clause[] {
  const clauses: Clause[] = [];
  // Everything after "suppose" or "she wrote:" is material to talk about.
  let material = false;
  for (const { pieces, asks } of sentencesOf(request)) {
    const conditional = pieces.some(({ words }) => CONDITIONS.has(withoutFillers(words)[0] ?? ""));
    const own: Clause[] = [];
    for (const { joint, ...piece } of pieces) {
      const previous = own.at(-1);
      const before = previous ?? clauses.at(-1);
      if (before && joint.includes(":") && introducesMaterial(before)) material = true;
      const mood = moodOf(piece.words, verbs);
      const text = withoutFillers(piece.words).join(" ");
      if (RETRACTS.test(text) && clauses.concat(own).some(isCommand)) return [withheld(request)];
      if (previous && continues(previous, mood, joint)) extend(previous, piece);
      else if (mood.kind !== "command") own.push({ ...piece, ...mood });
      else if (material) own.push({ ...piece, kind: "withheld" });
      else own.push({ ...piece, ...mood, hedged: mood.hedged || conditional });
      if (mood.kind === "withheld" && !piece.words.some(isProhibition)) material = true;
    }
    clauses.push(...(asks ? own.map((clause, at) => asked(clause, at === own.length - 1, own)) : own));
  }
  return clauses;
}

export function isCommand(clause: Clause): clause is Command {
  return clause.kind === "command";
}

function sentencesOf(request: string): { pieces: Piece[]; asks: boolean }[] {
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
    } else
      sentences
        .at(-1)
        ?.pieces.at(-1)
        ?.words.push(...words.filter((word) => word === "please"));
    joint += found[0].toLowerCase();
    const sentence = sentences.at(-1);
    if (sentence && /[?？]/.test(joint)) sentence.asks = true;
    start = found.index + found[0].length;
  }
  return sentences;
}

/** Whether a piece only carries on the clause before it. */
function continues(previous: Clause, mood: Mood, joint: string): boolean {
  const text = previous.words.join(" ");
  if (mood.kind === "statement") return previous.kind !== "command" || /\b(?:and|or)\b/.test(joint);
  if (mood.kind !== "command") return false;
  if (previous.kind === "statement" && REPORTS.test(text) && !/\b(?:so|and|but)\b/.test(joint)) return true;
  if (mood.explicit) return false;
  // "shipping and return costs"
  if (mood.object.length === 0) return true;
  if (previous.kind === "withheld") return /\b(?:and|or|then)\b/.test(joint);
  if (previous.kind === "question") return GOVERNS.test(text) && !(joint.includes(",") && isSelfContained(mood));
  if (previous.kind === "command") return TELLING_VERBS.has(previous.verb) && /\b(?:how|to|if)\b/.test(text);
  if (CONDITIONS.has(previous.words[0] ?? "")) return !joint.includes(",") && /\b(?:i|we|you)\b/.test(text);
  return /^ (?:and|or|then)\b/.test(joint) && /\b(?:i|we|you|they|to|will|would)\b/.test(text);
}

/** "…, and refund order 7" names its own object, as "…, and refund it" does not. */
function isSelfContained({ object }: Extract<Mood, { kind: "command" }>): boolean {
  return object.includes(VALUE);
}

function extend(clause: Clause, { end, words }: Omit<Piece, "joint">): void {
  clause.end = end;
  clause.words = clause.words.concat(words);
  if (!isCommand(clause)) return;
  clause.object = clause.object.concat(words);
  clause.hedged ||= words.some((word) => CONDITIONS.has(word) || NEGATIONS.has(word));
}

/** A clause of a sentence that ends in a question mark. */
function asked(clause: Clause, last: boolean, sentence: Clause[]): Clause {
  const { start, end, words } = clause;
  const question: Clause = { kind: "question", start, end, words };
  if (!isCommand(clause)) return last && clause.kind === "statement" ? question : clause;
  // "Would you refund it if it were late?"
  const opening = withoutFillers(words).join(" ");
  if (/^(?:would|will) you (?!please|mind|kindly)/.test(opening) && clause.hedged) return question;
  if (/^(?:can|could|would|will|may|shall) /.test(opening)) return clause;
  if (sentence.some((other) => other !== clause && (other.kind === "question" || (isCommand(other) && other.explicit))))
    return clause;
  // "Refund order 7?" wonders whether to. A long instruction has only been given the wrong mark.
  return words.length <= 6 && !words.includes("please") ? question : { ...clause, hedged: true };
}

function introducesMaterial(clause: Clause): boolean {
  if (isCommand(clause)) return TELLING_VERBS.has(clause.verb);
  return clause.kind !== "statement" || REPORTS.test(clause.words.join(" "));
}

function isProhibition(word: string): boolean {
  return NEGATIONS.has(word) || ["avoid", "refrain", "hold", "stop", "nevermind"].includes(word);
}

function withheld(request: string): Clause {
  return { kind: "withheld", start: 0, end: request.length, words: tokens(request) };
}
