import { CONFIDENT_MATCH } from "../core/route.js";
import { type Clause, type Command, isCommand, readClauses } from "./clauses.js";
import {
  ACTING_VERBS,
  isContentWord,
  LIGHT_VERBS,
  NEGATIONS,
  NEUTRAL_VERBS,
  PREPOSITIONS,
  wordSet,
} from "./lexicon.js";
import type { Described } from "./likeness.js";
import { baseForm } from "./mood.js";
import { meaning, nameTokens, root, tokens, VALUE } from "./tokens.js";

/** What a workflow does, and to what, as far as its own wording tells. */
export interface Action {
  /** By `meaning`. */
  verbs: Set<string>;
  /** The stems of its other words. */
  things: Set<string>;
  /** Examples that report a problem and ask for nothing: "my card was stolen". */
  reports: string[][];
}

const SURE = 0.95;
export const UNCERTAIN = CONFIDENT_MATCH - 0.1;
const DOUBTFUL = CONFIDENT_MATCH - 0.2;
/** Words that can stand before a noun without changing what is asked for. */
const MODIFIERS = wordSet("new full last latest recent current entire whole number id no asap today right away thank");
const SWEEPING = wordSet("all every everything each");
const OBTAINING = ["get", "create", "order", "send", "book"].map(meaning);

export function actionOf({ name, description, examples }: Described, knownVerbs: ReadonlySet<string>): Action {
  const [head = "", ...rest] = tokens(description);
  const shown = examples.flatMap((example) => readClauses(example, knownVerbs));
  const described = readClauses([baseForm(head), ...rest].join(" "), knownVerbs).slice(0, 1);
  const commands = [...examples.flatMap((each) => readClauses(each, knownVerbs).find(isCommand) ?? []), ...described];
  const verbs = new Set(commands.filter(isCommand).map(verbOf));

  // In `order_refund` the first word is the thing, as the examples show by using it as one.
  const objects = new Set(commands.filter(isCommand).flatMap(({ object }) => object.map(meaning)));
  const named = nameTokens(name);
  const verb = named.find((word) => !objects.has(meaning(word)) && (word === named[0] || ACTING_VERBS.has(word)));
  if (verb && !LIGHT_VERBS.has(verb)) verbs.add(meaning(verb));

  const words = [...named, head, ...rest, ...shown.flatMap((clause) => clause.words)].filter(isContentWord);
  return {
    verbs,
    things: new Set(words.map(root)),
    reports: shown.filter(({ kind }) => kind === "statement").map((clause) => clause.words),
  };
}

/** How sure it is that a command asks for this action: 0 unless the verb is one of its own. */
export function commandFit(command: Command, { verbs, things }: Action): number {
  const verb = verbOf(command);
  const object = directObject(command).filter((word) => meaning(word) !== verb);
  const nouns = object.filter((word) => isContentWord(word) && !MODIFIERS.has(word));
  const known = nouns.filter((word) => things.has(root(word)));
  const lastIsKnown = known.length > 0 && known.at(-1) === nouns.at(-1);
  if (!verbs.has(verb)) {
    // "I need a new card" may well mean `order_card`.
    const obtains = verb === meaning("get") && command.explicit && OBTAINING.some((each) => verbs.has(each));
    return obtains && lastIsKnown && command.object.some((word) => /^(?:an?|another|new)$/.test(word)) ? DOUBTFUL : 0;
  }
  const elsewhere = command.object.some(
    (word) => isContentWord(word) && meaning(word) !== verb && things.has(root(word)),
  );
  // "cancel my subscription" is not for `cancel_order`, while "refund Alice for order 7" is for `refund_order`.
  if (nouns.length > 0 && known.length === 0) return elsewhere ? UNCERTAIN : 0;
  // A verb that says little ("get", "make") needs its object.
  if (nouns.length === 0 && !elsewhere && (verb === meaning("get") || LIGHT_VERBS.has(verb))) return 0;
  const plain = nouns.length === 0 || lastIsKnown;
  return plain && !command.hedged && !object.some((word) => SWEEPING.has(word)) ? SURE : UNCERTAIN;
}

/** How sure it is that a statement reports the problem that this action is for. */
export function reportFit({ words }: Clause, { verbs, reports }: Action): number {
  const telling = (some: string[]): Set<string> =>
    new Set(some.filter((word) => isContentWord(word) || NEGATIONS.has(word)));
  const said = telling(words);
  const fits = reports.map((report) => {
    if (report.join(" ") === words.join(" ")) return SURE;
    // "order 7 was refunded" tells of the action, and does not ask for it.
    const unlike = [...said].filter((word) => !report.includes(word));
    if (unlike.some((word) => verbs.has(meaning(baseForm(word))) || NEGATIONS.has(word))) return 0;
    const stems = new Set([...said].map(root));
    const expected = [...telling(report)];
    const shared = expected.filter((word) => stems.has(root(word))).length;
    return shared >= 2 && shared / Math.max(expected.length, said.size) >= 0.6 ? UNCERTAIN : 0;
  });
  return Math.max(0, ...fits);
}

/** Whether a command would change something, other than what this action is for. */
export function isForeign(command: Command, { verbs, things }: Action): boolean {
  const { verb } = command;
  const acts = ACTING_VERBS.has(verb) && !NEUTRAL_VERBS.has(verb) && !LIGHT_VERBS.has(verb);
  return acts && !verbs.has(meaning(verb)) && !things.has(root(verb));
}

/** The meaning of a command's verb, which in "issue a refund" and "make a payment" is carried by the noun. */
function verbOf(command: Command): string {
  if (!LIGHT_VERBS.has(command.verb)) return meaning(command.verb);
  const object = directObject(command).filter(isContentWord);
  const noun = object.at(-1) ?? "";
  const indefinite = command.object.slice(0, 2).some((word) => /^(?:an?|another)$/.test(word));
  // "get my order" is not ordering, as "place an order" is.
  const acts = ACTING_VERBS.has(baseForm(noun)) || meaning(noun) !== root(noun);
  if (acts && (indefinite || noun !== "order")) return meaning(baseForm(noun));
  return meaning(["give", "have", "receive", "request"].includes(command.verb) ? "get" : command.verb);
}

/** The words after the verb, up to the first value or preposition. A leading particle ("set up") is passed over. */
function directObject({ object }: Command): string[] {
  const words = PREPOSITIONS.has(object[0] ?? "") ? object.slice(1) : object;
  const end = words.findIndex(
    (word, at) =>
      PREPOSITIONS.has(word) || (word === VALUE && at > 0 && words.slice(0, at).some(isContentWord)) || ENDS.has(word),
  );
  return end < 0 ? words : words.slice(0, end);
}

const ENDS = wordSet("because since if unless when which that i we it is was please named called titled");
