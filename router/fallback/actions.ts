import { CONFIDENT_MATCH } from "../../core/route.js";
import { REQUEST_NEGATIONS } from "../../language/negation.js";
import { type Clause, type Command, isCommand, readClauses } from "../../language/requests/clauses.js";
import { baseForm } from "../../language/requests/mood.js";
import { meaning, nameTokens, root, tokens, VALUE } from "../../language/requests/tokens.js";
import {
  ACTING_VERBS,
  ALSO_NOUNS,
  isContentWord,
  LIGHT_VERBS,
  MODIFIERS,
  NEUTRAL_VERBS,
  PARTIES,
  PREPOSITIONS,
  TOPICS,
} from "../../language/requests/word-classes.js";
import { wordSet } from "../../language/words.js";
import { inputFields } from "../../workflows/input-fields.js";
import type { Workflow } from "../../workflows/workflow.js";

/** What a workflow does, and to what, as far as its own wording tells. */
export interface Action {
  /** By `meaning`. */
  verbs: Set<string>;
  /** The stems of its other words. */
  things: Set<string>;
  /** Examples that report a problem and ask for nothing: "my card was stolen". */
  reports: string[][];
  /** It has an input that is given in words, such as a title or a day. */
  takesText: boolean;
  /** The words that name its inputs of free text: "reason". */
  labels: Set<string>;
}

const SURE = 0.95;
export const UNCERTAIN = CONFIDENT_MATCH - 0.1;
const DOUBTFUL = CONFIDENT_MATCH - 0.2;
/** Verbs that say what is to be done whatever their object, as "cancel" and "change" do not. */
const SPECIFIC_VERBS = wordSet("refund reimburse email");
/** What follows these is a reason or a description, and no longer the object. */
const ENDS = wordSet("because since as if unless when which that i we it is was please named called titled saying");
const VAGUE_ALONE = new Set([...ALSO_NOUNS, "stop", "cancel"]);
const SWEEPING = wordSet("all every everything each");
const OBTAINING = ["get", "create", "order", "send", "book"].map(meaning);

export function actionOf({ name, description, examples, input }: Workflow, knownVerbs: ReadonlySet<string>): Action {
  const [head = "", ...rest] = tokens(description);
  const texts = [...examples, [baseForm(head), ...rest].join(" ")].map((text) => readClauses(text, knownVerbs));
  const commands = texts.flatMap((clauses) => clauses.find(isCommand) ?? []);
  const verbs = new Set(commands.map(verbOf));

  // In `order_refund` the first word is the thing, as the examples show by using it as one.
  const objects = new Set(commands.flatMap(({ object }) => object.map(meaning)));
  const named = nameTokens(name);
  const verb = named.find(
    (word, at) => (at === 0 || ACTING_VERBS.has(word)) && !objects.has(meaning(word)) && !LIGHT_VERBS.has(word),
  );
  if (verb) verbs.add(meaning(verb));

  const fields = inputFields(input);
  const words = [
    ...named,
    ...fields.flatMap((field) => field.words),
    ...texts.flat().flatMap((clause) => clause.words),
  ];
  const shown = texts.slice(0, -1).flat();
  return {
    verbs,
    things: new Set(words.filter(isContentWord).map(root)),
    reports: shown.filter(({ kind }) => kind === "statement").map((clause) => clause.words),
    labels: new Set(fields.flatMap((field) => (field.kind === "text" ? field.words : []))),
    takesText: fields.some(({ kind }) => !["id", "email", "url", "number", "money"].includes(kind)),
  };
}

/** How sure it is that a command asks for this action: 0 unless the verb is one of its own. */
export function commandFit(command: Command, { verbs, things }: Action): number {
  const verb = verbOf(command);
  const isNoun = (word: string): boolean => isContentWord(word) && !MODIFIERS.has(word) && meaning(word) !== verb;
  const isKnown = (word: string): boolean => things.has(root(word));
  const object = directObject(command);
  // Whom it is for says nothing of what is asked for: "give the customer a refund".
  const recipient = SPECIFIC_VERBS.has(verb)
    ? object.findIndex((word) => PARTIES.has(word) || meaning(word) === verb)
    : -1;
  const noun = object.slice(recipient + 1).findLast(isNoun);
  if (!verbs.has(verb)) {
    // "I need a new card" may well mean `order_card`.
    const obtains = verb === meaning("get") && OBTAINING.some((each) => verbs.has(each)) && isIndefinite(command);
    return obtains && noun && isKnown(noun) ? DOUBTFUL : 0;
  }

  // A lone "refund" is a keyword, and a lone "stop" could be about anything.
  if (command.object.length === 0 && !command.explicit)
    return isKnown(command.verb) && !VAGUE_ALONE.has(command.verb) ? DOUBTFUL : 0;
  const nouns = upTo(command.object, (word) => ENDS.has(word)).filter(isNoun);
  const namesAction = SPECIFIC_VERBS.has(command.verb) || object.some((word) => meaning(word) === verb);
  if (!nouns.some(isKnown) && !namesAction) {
    // "cancel my subscription" is not for `cancel_order`, and "get" or "send" alone says nothing at all.
    const isCoined = !ACTING_VERBS.has(command.verb) && !NEUTRAL_VERBS.has(command.verb);
    if (noun ? !isCoined : LIGHT_VERBS.has(command.verb)) return 0;
    if (nouns.length > 0) return DOUBTFUL;
  }
  // "open account 7" is not `create_account`, as "open an account" is.
  const loose = verb === meaning("create") && !isKnown(command.verb) && !isIndefinite(command);
  // "get me the refund on order 7" may only ask to see it.
  const fetches = command.verb === "get" && !isIndefinite(command) && object.includes("the");
  const doubt =
    (noun && !isKnown(noun)) || loose || fetches || command.hedged || object.some((word) => SWEEPING.has(word));
  return doubt ? UNCERTAIN : SURE;
}

/** How sure it is that a statement reports the problem that this action is for. */
export function reportFit({ words }: Clause, { verbs, reports }: Action): number {
  const telling = (some: string[]): Set<string> =>
    new Set(some.filter((word) => isContentWord(word) || REQUEST_NEGATIONS.has(word)));
  const said = telling(words);
  const fits = reports.map((report) => {
    if (report.join(" ") === words.join(" ")) return SURE;
    // "order 7 was refunded" tells of the action, and does not ask for it.
    const unlike = [...said].filter((word) => !report.includes(word));
    if (unlike.some((word) => verbs.has(meaning(baseForm(word))) || REQUEST_NEGATIONS.has(word))) return 0;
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
  const noun = directObject(command).findLast((word) => isContentWord(word) && !MODIFIERS.has(word)) ?? "";
  const acts = !TOPICS.has(noun) && (ACTING_VERBS.has(baseForm(noun)) || meaning(noun) !== root(noun));
  // "get my order" and "put the block down" handle a thing, as "make an order" and "put a block on it" do not.
  const handles = !isIndefinite(command) && (baseForm(noun) === "order" || command.verb === "put");
  if (acts && !handles) return meaning(baseForm(noun));
  return meaning(["give", "have", "receive", "request"].includes(command.verb) ? "get" : command.verb);
}

function isIndefinite({ object }: Command): boolean {
  return object.slice(0, 2).some((word) => /^(?:an?|another|new)$/.test(word));
}

/** The words after the verb, up to a preposition or the value that follows a noun. "set up" loses its particle. */
function directObject({ object }: Command): string[] {
  const words = PREPOSITIONS.has(object[0] ?? "") ? object.slice(1) : object;
  const noun = words.findIndex(isContentWord);
  return upTo(words, (word, at) => PREPOSITIONS.has(word) || ENDS.has(word) || (word === VALUE && at > noun));
}

function upTo(words: string[], stops: (word: string, at: number) => boolean): string[] {
  const end = words.findIndex((word, at) => stops(word, at) && !(at === 0 && word === "that"));
  return end < 0 ? words : words.slice(0, end);
}
