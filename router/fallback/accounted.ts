import { EVERYDAY_NUMBERS } from "../../language/figures/number-words.js";
import { type Clause, type Command, isCommand } from "../../language/requests/clauses.js";
import { meaning, root, tokens, VALUE } from "../../language/requests/tokens.js";
import {
  ALSO_NOUNS,
  DETERMINERS,
  FILLERS,
  LIGHT_VERBS,
  MODIFIERS,
  OBJECT_PRONOUNS,
  PARTIES,
  PREPOSITIONS,
} from "../../language/requests/word-classes.js";
import { wordSet } from "../../language/words.js";
import type { Action } from "./actions.js";

const COURTESY =
  /\b(?:thank you(?: (?:very|so) much)?|(?:many )?thanks(?: a lot| in advance)?|cheers|good (?:morning|afternoon|evening)|(?:best|kind) regards|regards|sincerely|dear \w+|(?:hi|hello|hey) (?:team|all|there|support)|sorry|urgent|approved|confirmed|as (?:requested|agreed|discussed|promised|soon as possible)|(?:original )?(?:payment method|card)|real quick|at your earliest convenience|task|action|request|todo)\b/g;
const REASON = / (?:because|since|due to|as (?=(?:the|it|they|he|she|i|we|my|our) )).*/;
/** What has gone wrong, which is why people ask for things to be done. */
const TROUBLE =
  /(?<!\b(?:not|never) )\b(?:broken?|chipped|cancell?ed|damaged?|faulty|defect\w*|crack\w*|leak\w*|torn|dented|scratched|smashed|shattered|stained|spoil\w+|expired|missing|lost|stolen|late|delayed|unhappy|upset|complain\w*|disappointed|returned|(?:sent|came) (?:it )?back|duplicate|(?:charged|paid|billed|ordered) twice|overcharged|by (?:mistake|accident)|changed (?:my|his|her|their) mind|no longer|too (?:small|big|large|tight|slow)|wrong (?:item|product|size|colou?r|model|address)|(?:not|never|stopped) (?:work|arriv|fit|came|come|receiv|turn|respond|deliver|like|what|as described)\w*|is down|stuck|hanging|crash\w*|compromised)\b/;
/** Speaks of words, so the order beside it may be only those words. */
const ABOUT_TEXT =
  /\b(?:message|e?mail|sentence|text|line|note|script|step|test|example|says?|said|wrote|asked|wants?)\b/;
/** Marks that are no part of plain prose, and may strike out or comment on it: `~~`, `//`, `=`, a cross. */
const STRANGE_MARK = /(?:^|\s)(?:~~|\/\/|#\s+\D|[^\s\p{L}\p{N}\p{P}\p{Sc}+🙏🙂😊👍])/u;
const NAME =
  /(?<=\b(?:[Ff]or|to|[Gg]ive|[Rr]efund|[Hh]i|[Hh]ello|regards,|[Tt]hanks,)\s)\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+)?/gu;
/** A time or an agent, where no input could hold one: "order 7 at 5pm". */
const CIRCUMSTANCE = /0 (?:.* )?(?:on|at|by|in|off)(?: the)?(?: 0| customer|$)/;
const LEADS_IN = wordSet("named called titled saying");
const SMALL_WORDS = wordSet(`and you ${EVERYDAY_NUMBERS.join(" ")} hundred thousand dollars bucks euros pounds`);

/**
 * Whether every word of a request has a part in ordering this action: the verb, its object, an input, a reason or a
 * courtesy. There is no end to the ways of not meaning an order, so what is not understood calls for a confirmation.
 */
export function isAccountedFor(request: string, clauses: Clause[], action: Action): boolean {
  if (STRANGE_MARK.test(request)) return false;
  const names = new Set(tokens((request.match(NAME) ?? []).join(" ")));
  const isKnown = (word: string): boolean =>
    word === VALUE ||
    [DETERMINERS, OBJECT_PRONOUNS, PREPOSITIONS, FILLERS, MODIFIERS, PARTIES, SMALL_WORDS, names].some((set) =>
      set.has(word),
    ) ||
    action.things.has(root(word)) ||
    action.verbs.has(meaning(word));
  const firstOrder = clauses.findIndex(isCommand);
  const isExplicit = clauses.some((clause) => isCommand(clause) && clause.explicit);

  return clauses.every((clause, at) => {
    if (isCommand(clause)) return isPlainOrder(clause, action, isKnown);
    if (clause.kind !== "statement") return false;
    if (action.labels.has(clause.words[0] ?? "")) return true;
    const text = clause.words.join(" ");
    if (clause.words.some((word) => action.verbs.has(meaning(word)))) return false;
    if (TROUBLE.test(text) || withoutCourtesy(text).every(isKnown)) return true;
    // What comes first may set the scene, for an order that says "please" or if the scene is the thing itself.
    const isOnTopic = clause.words.some((word) => PARTIES.has(word) || action.things.has(root(word)));
    return at < firstOrder && (isOnTopic || isExplicit) && !ABOUT_TEXT.test(text);
  });
}

function isPlainOrder(command: Command, { takesText, verbs }: Action, isKnown: (word: string) => boolean): boolean {
  const { verb, object, explicit } = command;
  // "Refund for order 7" is as likely a subject line.
  if (!explicit && verb !== "pay" && ALSO_NOUNS.has(verb) && /^(?:for|on)$/.test(object[0] ?? "")) return false;
  const words = withoutCourtesy(` ${object.join(" ")}`.replace(REASON, ""));
  const stray = words.findIndex((word) => !isKnown(word));
  if (stray < 0) return takesText || !CIRCUMSTANCE.test(words.join(" "));
  // Straight after an id, it makes the order the subject of a sentence: "refund order 7 looks odd".
  if (words[stray - 1] === VALUE && !LEADS_IN.has(words[stray] ?? "")) return false;
  // Before the action's name, it makes that another action: "a mock refund".
  if (verbs.has(meaning(words[stray + 1] ?? "")) && LIGHT_VERBS.has(verb)) return false;
  const describes = /^(?:for|with|the|my)$/.test(words[stray - 1] ?? "");
  return takesText || (describes && TROUBLE.test(words.slice(stray).join(" ")));
}

function withoutCourtesy(text: string): string[] {
  return text.replace(COURTESY, " ").split(" ").filter(Boolean);
}
