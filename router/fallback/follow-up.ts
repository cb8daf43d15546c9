import type { Memory } from "../../core/task.js";
import { isCommand, readClauses } from "../../language/requests/clauses.js";
import { tokens, VALUE } from "../../language/requests/tokens.js";
import {
  AUXILIARIES,
  DETERMINERS,
  isContentWord,
  PREPOSITIONS,
  QUESTION_WORDS,
} from "../../language/requests/word-classes.js";

type Turn = Memory["turns"][number];

const MAX_LENGTH = 200;
const FRAGMENT =
  /^(?:(?:ok|okay|thanks|and|but|so),? )*(?:what about|how about|what(?= if it| if they)|and|or) (.+?)[?.! ]*$/i;
const AGAIN =
  /^(?:(?:ok|now|and|please),? )*(?:(?:do )?(?:the )?same (?:thing )?(?:for|with|to) (.+?)|(?:and|also) (.+?),? (?:too|as well))(?:,? please)?[.! ]*$/i;
const MORE =
  /^(?:(?:and|but|please) )?(?:why(?: not| is that)?|how so|how come|(?:tell me )?more|go on|explain|elaborate)[?.! ]*$/i;
const PRONOUN =
  /\b(?:(?:that|this) one|it|its|they|them|their|he|him|his|she|her|(?:that|this|those|these)(?= *(?:[?.!,]|$|(?:mean|apply|cost|include|cover|take|work|by|to|for|in)\b)))\b/i;
/** "it" that stands for nothing: "is it possible to", "how long does it take to ship". */
const EMPTY_IT =
  /\bit\b.* (?:to|that|if|when) \w+ \w|\bit (?:\w+ ){1,2}to \w|\bwhat (?:time|day) is it\b|\bappreciate it\b/i;
const DEMONSTRATED = /\b(?:that|this|the same) (\p{L}+)[?.! ]*$/iu;
/** "order 1042", "ticket #A-7" */
const IDENTIFIED = /\b\p{L}+ #?[\w-]*\d[\w-]*/gu;
const NAME = /\p{Lu}[\p{L}.'-]+(?: \p{Lu}[\p{L}'-]+)+/u;

/** Whether a request leans on the turns before it. */
export function isFollowUp(request: string): boolean {
  if (request.length > MAX_LENGTH) return false;
  return MORE.test(request) || fragmentOf(request) !== undefined || referenceIn(request) !== undefined;
}

/** "Do the same for order 7" orders the last action again, as "what about order 7?" does not. */
export function repeatsAction(request: string): boolean {
  return AGAIN.test(request) && !request.includes("?");
}

/** Completes a follow-up from the last turn, by its form alone. Undefined where that cannot be done. */
export function completeFollowUp(request: string, last: Turn): string | undefined {
  if (last.request.length > MAX_LENGTH * 2) return undefined;
  const fragment = fragmentOf(request);
  if (fragment) return substitute(last.request, fragment);
  if (MORE.test(request)) {
    const topic = topicOf(last.request);
    return topic && `Tell me more about ${topic}.`;
  }
  const reference = referenceIn(request);
  const referent = reference && referentOf(reference[0].toLowerCase(), last);
  // An order needs to know exactly what it is about.
  const vague =
    readClauses(request, new Set()).some(isCommand) &&
    !/\d/.test(referent || "") &&
    !/^(?:tell|explain|describe|show|summari)/i.test(request);
  if (!reference || !referent || vague) return undefined;
  const rest = request.slice(reference.index + reference[0].length);
  const owns = /^(?:its|their|his)$/i.test(reference[0]) || (/^her$/i.test(reference[0]) && /^ \w/.test(rest));
  return request.slice(0, reference.index) + referent + (owns ? "'s" : "") + rest;
}

/** The "for kettles" of "and for kettles?". A whole question after "and" is no fragment. */
function fragmentOf(request: string): string | undefined {
  const again = AGAIN.exec(request.replace(/\?$/, ""));
  const fragment = again?.[1] ?? again?.[2] ?? FRAGMENT.exec(request)?.[1];
  const words = tokens(fragment ?? "");
  if (words[0] === "if") return fragment;
  const whole = words.some((word) => AUXILIARIES.has(word) || QUESTION_WORDS.has(word));
  // "and cancel order 7" is an instruction of its own.
  const instructs =
    !again &&
    /^(?:and|or)\b/i.test(request) &&
    !/\?|about/i.test(request) &&
    isContentWord(words[0] ?? "") &&
    words.length > 1 &&
    words[1] !== VALUE;
  return whole || instructs || words.length > 8 ? undefined : fragment;
}

/** A word that points back, with nothing before it in the request to point to. */
function referenceIn(request: string): RegExpExecArray | undefined {
  const found = PRONOUN.exec(request) ?? DEMONSTRATED.exec(request);
  if (!found || (found.index > 0 && /^\p{Lu}\p{Ll}/u.test(found[0]))) return undefined;
  if (/^it$/i.test(found[0]) && EMPTY_IT.test(request)) return undefined;
  if (/^this (?:year|month|week|quarter|morning|afternoon|evening|weekend)/i.test(found[0])) return undefined;
  const before = tokens(request.slice(0, found.index));
  const named =
    before.some((word) => DETERMINERS.has(word) || word === VALUE) || before.filter(isContentWord).length > 1;
  return named ? undefined : found;
}

function referentOf(reference: string, { request, answer }: Turn): string | undefined {
  if (/^(?:he|him|his|she|her)$/.test(reference)) {
    const [first, second] = /^who(?! is| was)/i.test(request) ? [answer, request] : [request, answer];
    return NAME.exec(first.replace(/^(?:wh\w+|how|is|was|did|does) /i, ""))?.[0] ?? NAME.exec(second)?.[0];
  }
  const noun = DEMONSTRATED.exec(reference)?.[1];
  const topic = topicOf(request);
  if (!noun || noun === "one") return topic;
  return topic?.toLowerCase().includes(noun) ? topic + (/[?.!]$/.exec(reference)?.[0] ?? "") : undefined;
}

/** What a request is about: the one thing that it gives an id for, or else its last noun phrase. */
function topicOf(request: string): string | undefined {
  if ((request.match(/\S*\d\S*/g) ?? []).length > 1) return undefined;
  const identified = (request.match(IDENTIFIED) ?? []).filter((phrase) => isContentWord(tokens(phrase)[0] ?? ""));
  if (identified[0]) return identified[0];
  const words = request.replace(/[?.! ]+$/, "").split(/\s+/);
  const last = words.findLastIndex(isContent);
  const before = words.slice(0, last + 1).findLastIndex((word) => !isContent(word));
  const from = DETERMINERS.has(words[before]?.toLowerCase() ?? "") ? before : before + 1;
  return last < 0 ? undefined : words.slice(from, last + 1).join(" ");
}

/** Puts a fragment in the place of its like in the last request, or else adds it. */
function substitute(previous: string, fragment: string): string {
  const mark = /[?.!]*$/.exec(previous.trim())?.[0] ?? "";
  const words = previous
    .trim()
    .slice(0, mark ? -mark.length : undefined)
    .split(/\s+/);
  const given = fragment.split(/\s+/);
  const [from, to, ...lead] = placeOf(given, words);
  return words.toSpliced(from, to - from, ...lead, ...given).join(" ") + mark;
}

/** The span of `words` that `given` replaces, and any word needed to lead it in. */
function placeOf(given: string[], words: string[]): [from: number, to: number, ...lead: string[]] {
  const lower = words.map((word) => word.toLowerCase());
  const head = given[0]?.toLowerCase() ?? "";
  const end = words.length;
  const phraseAt = (from: number): [number, number] => {
    const next = lower.findIndex((word, at) => at > from + 1 && (PREPOSITIONS.has(word) || AUXILIARIES.has(word)));
    return [from, next < 0 ? end : next];
  };

  const value = given.findIndex((word) => /\d/.test(word));
  const values = lower.flatMap((word, at) => (/\d/.test(word) ? [at] : []));
  const label = given[value - 1]?.toLowerCase();
  const old = values.find((at) => lower[at - 1] === label) ?? values.at(-1);
  if (value >= 0 && old !== undefined) {
    const unit = given.length - value - 1;
    const labelled = label !== undefined && (lower[old - 1] === label || isContent(label));
    const from = old - (labelled ? 1 : 0);
    const led = value > (labelled ? 1 : 0) && PREPOSITIONS.has(lower[from - 1] ?? "");
    return [led ? from - 1 : from, Math.min(end, old + 1 + unit)];
  }
  if (head === "if") return [lower.includes("if") && lower[0] !== "if" ? lower.indexOf("if") : end, end];
  const same = lower.lastIndexOf(head);
  if (PREPOSITIONS.has(head)) return same > 0 ? phraseAt(same) : [end, end];
  if (DETERMINERS.has(head) && same > 0) return phraseAt(same);
  const preposition = lower.findLastIndex((word, at) => PREPOSITIONS.has(word) && at < end - 1);
  if (preposition > 0) return [preposition + 1, end];
  const article = lower.findLastIndex((word) => word === "a" || word === "an" || word === "my");
  return article > 0 ? phraseAt(article) : [end, end, "for"];
}

function isContent(word: string): boolean {
  return tokens(word).some(isContentWord);
}
