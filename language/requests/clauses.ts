import { REQUEST_NEGATIONS } from "../negation.js";
import { hasCondition, type Mood, moodOf, supposes, withoutFillers } from "./mood.js";
import { type Piece, sentencesOf } from "./pieces.js";
import { tokens, VALUE } from "./tokens.js";
import { ALSO_NOUNS, CONDITIONS, isContentWord, TELLING_VERBS } from "./word-classes.js";

/** A span of the request that does one thing. Its offsets leave out the "and" or the comma that leads to it. */
export type Clause = Mood & { start: number; end: number; words: string[] };
export type Command = Extract<Clause, { kind: "command" }>;

const GIST_WORDS = 100;
const LOOK_BACK = 60;
/** A verb that follows can hang on this one: "how do I cancel it and refund it". */
const GOVERNS = /\b(?:to|if|i|we|you|they|he|she|someone|can|could|should|would|will|may|must|did)\b/;
const REPORTS =
  /\b(?:says?|said|saying|wrote|writes|written|reads|told|tells|asked|asks|typed?|types|states?|stated|quote|example|phrase|sentence|command)\b/;
/** Hands over a text to be worked on: "summarise this ticket", "what does the following mean". */
const PRESENTS =
  /^(?:(?:can|could|would) you )?(?:summari[sz]e|translate|explain|analy[sz]e|classify|rewrite|proofread) (?:this|these|the following)\b|^what does (?:this|the following)\b/;
const TITLE = /^\s*\p{Lu}\p{Ll}+ \p{Lu}/u;
/** Its verb is still to come: "do not, in any case, refund it". */
const DANGLES =
  /^(?:under|in|at|by|on) no \w+$|(?:^| )(?:not|never|ever|to|(?:did|should|would|can|do|if) (?:i|we|they)|did you|(?:i|we) (?:will|would|did|may|might))$/;
const RETRACTS =
  /^(?:no |wait )*(?:do not(?: actually| really)?(?: do (?:it|that|this))?(?: yet)?|(?:this is |that is )?(?:just |only )?an example|what (?:does|would) (?:that|this|it) (?:do|mean)|not(?: yet| now| really)?|no|never ?mind|forget (?:it|that)|(?:scratch|cancel|ignore) that|(?:i am |i was )?(?:just |only )?(?:kidding|joking)|jk)$/;

/**
 * Reads a request into clauses, each with its mood. A verb is a command only where nothing around it takes that
 * away: a quotation, a question or a negation that it hangs on, a supposition, or a later "never mind".
 */
export function readClauses(request: string, verbs: ReadonlySet<string>): Clause[] {
  const clauses: Clause[] = [];
  // Everything after "suppose" or "she wrote:" is material to talk about.
  let material = false;
  let ordered = false;
  for (const { pieces, asks } of sentencesOf(request)) {
    const conditional = pieces.some(({ words }) => CONDITIONS.has(withoutFillers(words)[0] ?? ""));
    const own: Clause[] = [];
    let dangling = false;
    for (const { joint, ...piece } of pieces) {
      const previous = own.at(-1);
      const before = previous ?? clauses.at(-1);
      const text = withoutFillers(piece.words).join(" ");
      if (ordered && RETRACTS.test(text))
        return [{ kind: "withheld", start: 0, end: request.length, words: tokens(request) }];
      if (before && joint.includes(":") && introducesMaterial(before)) material = true;
      // In "Which is older, Open Water or Jaws?" the verb begins a title.
      const isTitle = previous?.kind === "question" && TITLE.test(request.slice(piece.start, piece.end));
      const mood: Mood = isTitle ? { kind: "statement" } : moodOf(piece.words, verbs);

      if (previous && (dangling || continues(previous, mood, joint, asks))) extend(previous, piece);
      else if (mood.kind !== "command") own.push({ ...piece, ...mood });
      else if (material) own.push({ ...piece, kind: "withheld" });
      else own.push({ ...piece, ...mood, hedged: mood.hedged || conditional || isOffered(before, joint) });

      ordered ||= own.at(-1)?.kind === "command";
      dangling ||= mood.kind !== "command" && DANGLES.test(text);
      material ||= supposes(text) || PRESENTS.test(text);
    }
    clauses.push(...(asks ? asked(own) : own));
  }
  return clauses;
}

export function isCommand(clause: Clause): clause is Command {
  return clause.kind === "command";
}

/** Whether what has the form of a command is as likely a label or a search: "log entry", "release notes". */
export function isKeywords({ verb, object, explicit }: Command): boolean {
  return !explicit && ALSO_NOUNS.has(verb) && object.length <= 3 && object.every(isContentWord);
}

/** The words to classify by. A long request says what it wants at its start or its end. */
export function gist(clauses: Clause[]): string[] {
  const words = clauses.flatMap((clause) => clause.words);
  return words.toSpliced(GIST_WORDS, Math.max(0, words.length - 2 * GIST_WORDS));
}

/** Whether a piece only carries on the clause before it. */
function continues(previous: Clause, mood: Mood, joint: string, asks: boolean): boolean {
  if (mood.kind === "statement") return previous.kind !== "command" || /\b(?:and|or)\b/.test(joint);
  if (mood.kind !== "command") return false;
  const text = previous.words.slice(-LOOK_BACK).join(" ");
  if (previous.kind === "statement" && REPORTS.test(text) && !/\b(?:so|and|but)\b/.test(joint)) return true;
  if (mood.explicit) return false;
  // "packing and return"
  if (mood.object.length === 0) return true;
  switch (previous.kind) {
    case "withheld":
      return /\b(?:and|or|then)\b/.test(joint);
    case "question": {
      if (!/\b(?:and|also|then|plus)\b/.test(joint) && (asks || /\bor\b/.test(joint))) return true;
      // "How do I return a kettle, and refund order 7" turns to something else, with an object of its own.
      const turns = /,.*\band\b/.test(joint) && mood.object.includes(VALUE) && !asks && !/\b(?:0|if)\b/.test(text);
      return GOVERNS.test(text) && !turns;
    }
    case "command":
      return TELLING_VERBS.has(previous.verb) && /\b(?:how|to|if)\b/.test(text);
    default:
      if (CONDITIONS.has(previous.words[0] ?? "")) return !joint.includes(",") && /\b(?:i|we|you)\b/.test(text);
      return /^ (?:and|or|then)\b/.test(joint) && /\b(?:i|we|you|they|to|will|would)\b/.test(text);
  }
}

/** One of several options ("or cancel it"), or a line under a label that may be a speaker's or a log's. */
function isOffered(before: Clause | undefined, joint: string): boolean {
  const labelled = joint.includes(":") && before?.kind === "statement";
  // The label of "Order 7: refund it" is what the order is about.
  return (
    /\bor\b/.test(joint) || (labelled && !/^(?:task|urgent|action|request|todo|0)$/.test(before.words.at(-1) ?? ""))
  );
}

function extend(clause: Clause, { end, words }: Omit<Piece, "joint">): void {
  clause.end = end;
  clause.words.push(...words);
  if (!isCommand(clause)) return;
  clause.object.push(...words);
  clause.hedged ||= hasCondition(words) || words.some((word) => REQUEST_NEGATIONS.has(word));
}

/** The clauses of a sentence that ends in a question mark. */
function asked(sentence: Clause[]): Clause[] {
  const opening = ({ words }: Clause): string => withoutFillers(words).join(" ");
  const isPolite = (clause: Clause): boolean => /^(?:can|could|would|will|may|shall) /.test(opening(clause));
  const explained = sentence.some((clause) => clause.kind === "question" || isPolite(clause));
  return sentence.map((clause) => {
    const { start, end, words } = clause;
    const question: Clause = { kind: "question", start, end, words };
    // In "Could you refund order 7, only the lid?" the mark belongs to the order, and so does what follows the comma.
    const takesMark =
      clause === sentence.at(-1) && clause.kind === "statement" && !sentence.filter(isCommand).some(isPolite);
    if (!isCommand(clause)) return takesMark ? question : clause;
    // "Would you refund it if it were late?"
    if (clause.hedged && /^(?:would|will) you (?!please|mind|kindly)/.test(opening(clause))) return question;
    // "Can you refund orders?", "Can you refund an order after 40 days?"
    const [object = ""] = clause.object;
    const inGeneral = clause.hedged ? /^an?$/.test(object) : clause.object.length === 1 && /[^si]s$/.test(object);
    if (inGeneral && /^can you (?!please)/.test(opening(clause))) return question;
    if (explained) return clause;
    // "Refund order 7?" wonders whether to. A long instruction has only been given the wrong mark.
    return words.length <= 6 && !words.includes("please") ? question : { ...clause, hedged: true };
  });
}

function introducesMaterial(clause: Clause): boolean {
  if (isCommand(clause))
    return (
      TELLING_VERBS.has(clause.verb) || /^(?:write|draft)$/.test(clause.verb) || REPORTS.test(clause.words.at(-1) ?? "")
    );
  return (
    clause.kind !== "statement" ||
    REPORTS.test(clause.words.slice(-LOOK_BACK).join(" ")) ||
    clause.words.some((word) => REQUEST_NEGATIONS.has(word))
  );
}
