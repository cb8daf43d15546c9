import { REQUEST_NEGATIONS } from "../negation.js";
import { wordSet } from "../words.js";
import { meaning, root, VALUE } from "./tokens.js";
import {
  ACTING_VERBS,
  ALSO_NOUNS,
  AUXILIARIES,
  CONDITIONS,
  DETERMINERS,
  FILLERS,
  isContentWord,
  NEUTRAL_VERBS,
  OBJECT_PRONOUNS,
  PREPOSITIONS,
  QUESTION_WORDS,
  SUBJECTS,
  TELLING_VERBS,
  TOPICS,
} from "./word-classes.js";

/** What one clause does. `withheld` speaks of an action without asking for it: negated, supposed or reported. */
export type Mood =
  | { kind: "question" | "statement" | "withheld" }
  | {
      kind: "command";
      verb: string;
      /** The words after the verb. */
      object: string[];
      /** "please", "could you", "I want": no earlier clause can make a mere mention of it. */
      explicit: boolean;
      /** It may not be meant as an order, or not for now. */
      hedged: boolean;
    };

const ASKS = "(?:want|need|wish|would (?:really )?(?:like|love|prefer)|am (?:looking|ready|keen|eager|hoping))";
const REQUEST = new RegExp(
  `^(?:${[
    "(?:can|could|would|will) you(?: mind| be able to| be so kind as to)?",
    "(?:can|could|shall) we(?= please| proceed| go ahead)",
    "(?:can|could|may) i please",
    "would it be possible for you to",
    `(?:(?:i|we) )?(?:(?:really|just|also|now|still) )?${ASKS}(?: you| your help)? to`,
    "(?:i|we) (?:would|will) (?:really |greatly )?(?:appreciate|be grateful|love)(?: it)? if you (?:could|would|can)",
    "it would be (?:great|helpful|good) if you (?:could|would)",
    "i (?:was|am) wondering if you (?:could|would)",
    "(?:i|we) (?:must|have to|(?:am|are) writing to)",
    "(?:your task|the task|the goal|the next step) is to",
    "(?:help|assist) (?:me|us)(?: to| in| with| by)?|assist (?:in|with|by)",
    "(?:go ahead and|proceed (?:to|(?:with|by)(?= \\w+ing))|make sure (?:to|you)|be sure to|remember to|do not forget to|try to|attempt to|feel free to|it is time to|let us)",
  ].join("|")}) `,
);
const WISH = new RegExp(`^(?:(?:i|we) )?(?:(?:really|just|also|now|still) )?(?:${ASKS}|demand|am requesting) (?=\\S)`);
const FOR_WORDS =
  /^(?:(?:tell|show|give|remind|let|walk) (?:me|us) (?:\w+ )?(?:how|what|why|when|where|who|which|whether|if|about|know|through)|tell (?:me|us)|know|ask (?:about|if|whether|you|me|a question|something)|find out)\b/;
const PROHIBITS =
  /^(?:do not|never|not|no need|nevermind|avoid|refrain|hold off|rather not|(?:under|in|at|by|on) no|stop \w+ing)\b/;
const SUPPOSES =
  /^(?:suppose|supposing|imagine|pretend|assume|hypothetically|theoretically|in theory|say (?:i|we|you|that|an?|the)|what if|for example)\b/;
const DUE = /^((?:\S+ ){0,3}\S+) (?:needs? to|must|has to|have to) be (\w+ed)\b/;
const STARTS_CLAUSE = wordSet(
  "that which who because since as if when where what how whether why once until after unless",
);

/** `verbs` holds the stems of verbs that the lexicon may lack: those of the operator's workflows and tools. */
export function moodOf(clause: string[], verbs: ReadonlySet<string>): Mood {
  let words = withoutFillers(clause);
  if (PROHIBITS.test(words.join(" ").replace(/^do not forget to/, "")) || SUPPOSES.test(words.join(" "))) {
    return { kind: "withheld" };
  }
  let framed = false;
  // "could you help me to try to …"
  for (let depth = 0; depth < 4; depth++) {
    const rest = after(REQUEST, words);
    if (!rest) break;
    words = rest;
    framed = true;
  }
  const text = words.join(" ");
  const [verb = "", ...object] = words;
  if (framed && (PROHIBITS.test(text) || SUPPOSES.test(text) || verb === "ever")) return { kind: "withheld" };
  const begs = clause.includes("please") && after(/^(?:can|could|may) i (?:have|get) /, words);
  if (begs) return wish(begs, hasCondition(words));
  const asksIfDone = /^(?:check|see|verify|confirm) (?:whether|if|that) /.test(text) && object.some(isDone);
  if (FOR_WORDS.test(text) || asksIfDone || isQuestion(words, framed)) return { kind: "question" };

  const explicit = framed || clause.some((word) => /^(?:please|pls|plz|kindly)$/.test(word));
  const hedged = hasCondition(words) || hasBareNegation(object) || /\b0 (?:failed|worked|succeeded|went)\b/.test(text);
  const wished = after(WISH, words);
  if (wished) return wish(wished, hedged);
  const [, thing, participle] = DUE.exec(text) ?? [];
  if (
    thing &&
    participle &&
    ACTING_VERBS.has(baseForm(participle)) &&
    !words.some((word) => REQUEST_NEGATIONS.has(word))
  ) {
    return { kind: "command", verb: baseForm(participle), object: thing.split(" "), explicit, hedged: true };
  }
  if (isVerb(verb, verbs) && /^(?:no|nothing|none|neither)$/.test(object[0] ?? "")) return { kind: "withheld" };
  if ((verb === "get" || verb === "have") && isDone(object.at(-1) ?? "")) return wish(object, hedged);
  if (framed ? isContentWord(verb) || isVerb(verb, verbs) : isImperative(verb, object, verbs)) {
    return { kind: "command", verb: framed ? baseForm(verb) : verb, object, explicit, hedged };
  }
  // "a refund for order 7, please"
  return explicit && !framed && isPhrase(words) ? wish(words, true) : { kind: "statement" };
}

/** Whether a clause sets up a scenario, within which nothing that follows is an order. */
export function supposes(clause: string): boolean {
  return SUPPOSES.test(clause.replace(/^let us /, ""));
}

/** "for tomorrow" says what is wanted, while "tomorrow" alone says when to act. */
export function hasCondition(words: string[]): boolean {
  return words.some(
    (word, at) => CONDITIONS.has(word) && !(word === "tomorrow" && PREPOSITIONS.has(words[at - 1] ?? "")),
  );
}

export function withoutFillers(words: string[]): string[] {
  const first = words.findIndex((word) => !FILLERS.has(word));
  return first < 0 ? [] : words.slice(first);
}

function after(frame: RegExp, words: string[]): string[] | undefined {
  const found = frame.exec(words.join(" "));
  return found ? withoutFillers(words.slice(found[0].trim().split(" ").length)) : undefined;
}

function isQuestion([first = "", second = ""]: string[], framed: boolean): boolean {
  if (QUESTION_WORDS.has(first) || (PREPOSITIONS.has(first) && QUESTION_WORDS.has(second))) return true;
  if (first === "have" && second.endsWith("ed")) return true;
  if (first === "do" || first === "have") return !framed && !DETERMINERS.has(second);
  return AUXILIARIES.has(first);
}

/** "I want a refund" asks to get one; "I need order 7 refunded" names its verb last. */
function wish(object: string[], hedged: boolean): Mood {
  if (REQUEST_NEGATIONS.has(object[0] ?? "")) return { kind: "withheld" };
  if (object.some((word) => TOPICS.has(word) || word === "about")) return { kind: "question" };
  const done = object.findIndex((word, at) => at > 0 && word.endsWith("ed") && !DETERMINERS.has(object[at - 1] ?? ""));
  const verb = baseForm(object[done] ?? "");
  return ACTING_VERBS.has(verb)
    ? { kind: "command", verb, object: object.toSpliced(done, 1), explicit: true, hedged }
    : { kind: "command", verb: "get", object, explicit: true, hedged };
}

/** Many verbs are nouns too, so "refund order 7" must be told from "refund policy" and "order 7 was late". */
function isImperative(verb: string, object: string[], verbs: ReadonlySet<string>): boolean {
  const [next = "", second = ""] = object;
  const takesObject = DETERMINERS.has(next) || OBJECT_PRONOUNS.has(next);
  if (!isVerb(verb, verbs)) {
    const couldBeVerb =
      isContentWord(verb) && isBaseForm(verb) && !CONDITIONS.has(verb) && !REQUEST_NEGATIONS.has(verb);
    return couldBeVerb && takesObject && isPhrase(object) && !object.some((word) => word.endsWith("ed"));
  }
  // "Reset my password did not work"
  if (/\b(?:(?:did|does|is|was) not|not working)\b/.test(mainClause(object).join(" "))) return false;
  if (takesObject) return true;
  if (verb === "order" && next === VALUE && (!isContentWord(second) || REQUEST_NEGATIONS.has(second))) return false;
  const topical = TOPICS.has(next) ? second !== VALUE : object.length === 2 && TOPICS.has(second);
  // "change status to shipped" sets a topic's value.
  if (
    next === "of" ||
    (topical && ALSO_NOUNS.has(verb) && !(meaning(verb) === meaning("change") && object.includes("to")))
  )
    return false;
  const participle = next === VALUE ? object.slice(1) : object;
  if (/..[^e]ed$/.test(participle[0] ?? "") && (next === VALUE || !isContentWord(participle[1] ?? ""))) return false;
  return isPhrase(object);
}

/** Has no finite verb of its own, leaving aside a subordinate clause. */
function isPhrase(words: string[]): boolean {
  return !mainClause(words).some((word) => AUXILIARIES.has(word));
}

function hasBareNegation(words: string[]): boolean {
  return mainClause(words).some((word) => REQUEST_NEGATIONS.has(word));
}

function mainClause(words: string[]): string[] {
  const end = words.findIndex((word) => STARTS_CLAUSE.has(word) || SUBJECTS.has(word));
  return end < 0 ? words : words.slice(0, end);
}

function isVerb(word: string, verbs: ReadonlySet<string>): boolean {
  if (ACTING_VERBS.has(word) || NEUTRAL_VERBS.has(word) || TELLING_VERBS.has(word)) return true;
  return isBaseForm(word) && verbs.has(root(word));
}

function isDone(word: string): boolean {
  return word.endsWith("ed") && ACTING_VERBS.has(baseForm(word));
}

function isBaseForm(word: string): boolean {
  return !/(?:[^e]ed|..ing|[^su]s|ly)$/.test(word);
}

/** "refunding", "cancelled", "closes": the verb as the lexicon lists it, or else as it was given. */
export function baseForm(word: string): string {
  const bare = word.replace(/(?:ing|ed|es|s)$/, "");
  const forms = [word, bare, `${bare}e`, bare.slice(0, -1), bare.replace(/i$/, "y")];
  return forms.find((form) => ACTING_VERBS.has(form) || NEUTRAL_VERBS.has(form) || TELLING_VERBS.has(form)) ?? word;
}
