import { EVERYDAY_NUMBERS } from "../../language/figures/number-words.js";
import { VALUE } from "../../language/requests/tokens.js";
import { isContentWord } from "../../language/requests/word-classes.js";
import { wordSet } from "../../language/words.js";

/** "One" is more often a pronoun. */
const PLURAL_NUMBERS = EVERYDAY_NUMBERS.filter((word) => word !== "one");
const QUANTITIES = wordSet(
  `${VALUE} ${PLURAL_NUMBERS.join(" ")} dozen half third quarter twice double doubles triple triples`,
);

const BUSINESS = wordSet(`policy policies handbook manual contract allowed entitled eligible required warranty refund
  refunds refunded return returns returned leave expense expenses procedure according parcel package delivery shipping
  support damaged faulty broken goods order account invoice subscription receipt payment password laptop manager hr
  payroll insurance claim complaint complaints reimbursed ago`);

const ASKS_PRACTICE =
  /\b(?:do|will) (?:you|we) (?:ship|deliver|sell|stock|offer|accept|charge|open|close)\b|\byour (?:opening|office|shop|store|prices?|fees?)\b/;

/** Groups of words that say the same about a request, so that a few examples can speak for all of a group. */
const GROUPS: Record<string, ReadonlySet<string>> = {
  arithmetic: wordSet("times total altogether each per left remaining fewer average sum percent"),
  opinion: wordSet(`good best better great fun favorite favourite interesting creative cool nice easy healthy ideal
    worth opinion think feel enjoy love should happy unique perfect ethical wrong life`),
  ideas: wordSet(`idea ideas ways tips advice suggestions suggest recommend recommendations brainstorm things
    activities reasons pros cons strategy strategies imagine`),
  writing: wordSet(`poem story haiku essay letter song speech joke paragraph slogan limerick blog toast dialogue
    advertisement tale novel argument itinerary recipe tone funny`),
  system: wordSet(`file files folder directory account ticket repo repository server database branch message order
    orders booking status profile settings user users cart log logs id page post issue issues current form portal site
    channel forum thread map app dashboard rule token card transaction named titled calendar inbox`),
  business: BUSINESS,
  past: wordSet("was were did had"),
  identity: wordSet("who whom whose when which name"),
};

const FORMS: Record<string, RegExp> = {
  names: /[a-z,] [A-Z][a-z]/,
  year: /\b(?:1\d|20)\d\ds?\b/,
  literal: /["“]|(?:^|\s)'\w|\w[_/]\w|\w\.[a-z]{2,4}\b|\b[A-Z]{2,9}\d/,
  addressed:
    /(?<!\b(?:can|could|would|will|thank|if|need|like|want) )\byou\b|\byour\b|\b(?:how|what|which \w+|where) (?:can|could|would) you\b/i,
  own: /\b(?:my|for me)\b/i,
};

/** Whether a request is about its speaker's dealings with an organisation, as a word problem about a shop is not. */
export function concernsBusiness(words: string[]): boolean {
  const counts = words.filter((word) => QUANTITIES.has(word)).length > 1;
  const personal = words.some((word) => /^(?:i|my|we|our|you|your)$/.test(word));
  // "Do you deliver on Sundays?" speaks to the organisation, and not to the assistant.
  if (ASKS_PRACTICE.test(words.join(" "))) return true;
  return (
    words.some((word) => BUSINESS.has(word)) && (personal || !counts) && !words.some((word) => GROUPS.ideas?.has(word))
  );
}

/** The names of the general signs that a request shows, beyond its exact words. */
export function cuesIn(request: string, words: string[]): string[] {
  const cues = Object.entries(FORMS).flatMap(([name, form]) => (form.test(request) ? [name] : []));
  for (const [name, group] of Object.entries(GROUPS)) {
    if (words.some((word) => group.has(word))) cues.push(name);
  }
  if (words.filter((word) => QUANTITIES.has(word)).length > 1) {
    cues.push("quantities");
    if (/[.,] .*\bhow (?:many|much|long|old|far)\b/is.test(request.slice(-2000))) cues.push("a sum to work out");
  }
  if (words.every((word) => word === VALUE || isContentWord(word))) cues.push("keywords");
  return cues;
}
