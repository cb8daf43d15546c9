import { VALUE_NEGATIONS } from "../../../language/negation.js";
import { inputTokens, type Token } from "../../../language/requests/input-tokens.js";
import { wordSet } from "../../../language/words.js";
import { ID_WORDS, type InputField } from "../../../workflows/input-fields.js";
import { valueFor } from "./value-for.js";

export interface FoundInput {
  input: Record<string, unknown>;
  /** Fields for which the text offers several values, or takes one back. They are left out of `input`. */
  ambiguous: string[];
}

const LINKS = wordSet(": = # . is was of");
const JOINS = wordSet(", ; ( / & - – — . … or and to through vs maybe perhaps possibly also plus either was it is");
const CORRECTIONS = wordSet("no wait sorry actually rather i mean meant oops make that");
const UNITS = /^(?:(?:minute|hour|day|week|month|year|cent|time)s?|hundred|thousand|million|billion|percent|[ap]m)$/;
const BEFORE_BARE_VALUE = wordSet("for of is it's its was be use try number id no yes please mean meant");
const AFTER_BARE_VALUE = wordSet("please thanks now for to and or is was has from because as since in on asap today");
const OF_TIME = wordSet("in on at from since until by before after last");
/** Values of a list in a request, with no model. With more, the user is asked. @limit Workflows */
const MAX_LIST_LENGTH = 100;
const MAX_PHRASE_LENGTH = 200;

interface Reading {
  text: string;
  tokens: Token[];
  /** Positions that a field has taken. */
  taken: Set<number>;
  /** The words of the workflow's examples. */
  familiar: Set<string>;
}

/** A value, and where it stands. */
type Hit = { value: unknown; at: number };

/**
 * Fills input from what is plainly in a text: a value beside its field's name, or the one value of its kind.
 * It does not guess, since a question costs less than a wrong action.
 */
export function plainValues(fields: InputField[], text: string, examples: readonly string[]): FoundInput {
  const familiar = new Set(examples.flatMap(inputTokens).map(({ lower }) => lower));
  const reading: Reading = { text, tokens: inputTokens(text), taken: new Set(), familiar };
  const input: [string, unknown][] = [];
  const ambiguous: string[] = [];
  let open = fields;
  for (const find of [byLabel, byChoice, byKind, byElimination]) {
    for (const field of open) {
      const hits = find(field, reading, open)
        .slice(0, MAX_LIST_LENGTH + 1)
        .flatMap((hit) => [hit, ...alternatives(field, hit, reading)]);
      if (hits.length === 0) continue;
      for (const { at } of hits) reading.taken.add(at);
      open = open.filter((other) => other !== field);
      const values = [...new Set(hits.map(({ value }) => value))];
      const unsure = hits.length > MAX_LIST_LENGTH || (field.list ? offersChoice(hits, reading) : values.length > 1);
      if (unsure || hits.some(({ at }) => isNegated(at, field, reading))) ambiguous.push(field.name);
      else input.push([field.name, field.list ? values : values[0]]);
    }
  }
  return { input: Object.fromEntries(input), ambiguous };
}

/** "order 1042", "order id: 1042", "3 seats", "reason: it broke", "because it broke". */
function byLabel(field: InputField, reading: Reading): Hit[] {
  const { tokens } = reading;
  return tokens.flatMap((token, index): Hit[] => {
    if (field.kind === "text" && field.words.includes("reason") && token.lower === "because") {
      return phraseAt(index + 1, reading);
    }
    if (!isLabel(field, token, tokens[index - 1])) return [];
    let at = index + 1;
    while (at < index + 4 && isLink(field, tokens[at], tokens[at - 1])) at++;
    const announced = /^[:=]$/.test(tokens[at - 1]?.text ?? "");
    if (announced && field.kind === "text" && tokens[at]?.kind !== "quoted") return phraseAt(at, reading);
    const after = hitAt(field, at, reading) ?? nameAt(field, at, announced, reading);
    const before = field.kind === "number" ? hitAt(field, index - 1, reading) : undefined;
    return [after ?? before].filter((hit) => hit !== undefined);
  });
}

function byChoice(field: InputField, { tokens, taken }: Reading): Hit[] {
  return field.choices.flatMap((value) => {
    const words = String(value)
      .toLowerCase()
      .split(/[\s_-]+/);
    // "in", "no" and "2" turn up in any sentence.
    if (String(value).length < 3) return [];
    const standsAt = (at: number): boolean =>
      tokens[at]?.lower === String(value).toLowerCase() || words.every((word, i) => tokens[at + i]?.lower === word);
    return tokens.flatMap((_, at) => (!taken.has(at) && standsAt(at) ? [{ value, at }] : []));
  });
}

/** A sum of money, an address, a date or a quotation, when only one field could want it. */
function byKind(field: InputField, reading: Reading, open: InputField[]): Hit[] {
  if (open.some((other) => other !== field && other.kind === field.kind)) return [];
  const kind = field.kind === "text" ? "quoted" : field.kind;
  if (kind === "number") return [];
  return reading.tokens.flatMap((token, at) => (token.kind === kind ? (hitAt(field, at, reading) ?? []) : []));
}

/** "refund 1042": a value with no label, which counts nothing, and which no other required field could take. */
function byElimination(field: InputField, reading: Reading, open: InputField[]): Hit[] {
  const { tokens, familiar } = reading;
  const wants = (each: InputField, token: Token): boolean =>
    each.required && valueFor(each, token) !== undefined && (each.kind !== "text" || open.length === 1);
  return tokens.flatMap((token, at) => {
    const [before, after] = [tokens[at - 1], tokens[at + 1]];
    if (token.kind !== "number" && token.kind !== "code") return [];
    if (!wants(field, token) || open.some((other) => other !== field && wants(other, token))) return [];
    const distinctive = token.kind === "code" && (field.pattern !== undefined || token.text.startsWith("#"));
    const introduced = before?.kind !== "word" || BEFORE_BARE_VALUE.has(before.lower) || familiar.has(before.lower);
    const counts = after?.kind === "word" && !AFTER_BARE_VALUE.has(after.lower) && !CORRECTIONS.has(after.lower);
    const bare = (introduced || token.kind === "code") && !counts && !OF_TIME.has(before?.lower ?? "");
    return distinctive || bare ? (hitAt(field, at, reading) ?? []) : [];
  });
}

/** What follows a value as another of its kind: "7 or 8", "7, 8 and 9", "7, sorry, 8". */
function alternatives(field: InputField, { at }: Hit, reading: Reading): Hit[] {
  const hits: Hit[] = [];
  for (let next = at + 1, last = at; next - last <= 6; next++) {
    const word = reading.tokens[next]?.lower ?? "";
    // "Orders 7 to 9" is a range, but in "move order 7 to 9" the second value is another field's.
    if (word === "to" && !reading.tokens[at - 1]?.lower.endsWith("s")) break;
    if (JOINS.has(word) || CORRECTIONS.has(word)) continue;
    const hit = next > last + 1 || word.startsWith("-") ? hitAt(field, next, reading) : undefined;
    if (!hit || hits.length >= MAX_LIST_LENGTH) break;
    hits.push(hit);
    last = next;
  }
  return hits;
}

/** A list cannot be read from "7 or 8", from "7 to 9", or from a correction. */
function offersChoice(hits: Hit[], { tokens }: Reading): boolean {
  const places = hits.map(({ at }) => at);
  const between = tokens.slice(Math.min(...places), Math.max(...places));
  return between.some(({ lower }) => /^(?:or|to|through|-|–)$/.test(lower) || CORRECTIONS.has(lower));
}

function isNegated(at: number, field: InputField, { tokens }: Reading): boolean {
  let before = at - 1;
  while (before >= 0 && at - before < 4 && (isLabel(field, tokens[before]) || tokens[before]?.lower === "the"))
    before--;
  return VALUE_NEGATIONS.has(tokens[before]?.lower ?? "");
}

/** Whether a token is the word of a field's name that stands next to its value: "order" in orderId and new_order. */
function isLabel({ name, words }: InputField, token?: Token, previous?: Token): boolean {
  if (token?.kind !== "word") return false;
  if (token.lower.replace(/[_-]/g, "") === words.join("") || token.lower === name.toLowerCase()) return true;
  const nouns = words.length > 1 ? words.filter((word, i) => i === 0 || !ID_WORDS.has(word)) : words;
  const same = (word = "", other = ""): boolean => word.replace(/s$/, "") === other.replace(/s$/, "");
  return same(token.lower, nouns.at(-1)) && (nouns.length === 1 || same(previous?.lower, nouns.at(-2)));
}

function isLink(field: InputField, token?: Token, previous?: Token): boolean {
  if (!token || token.kind === "quoted") return false;
  if (token.text === ".") return previous?.lower === "no" || previous?.lower === "nr";
  if (field.kind === "boolean") return LINKS.has(token.lower) || token.lower === "to";
  return LINKS.has(token.lower) || ID_WORDS.has(token.lower) || (token.lower === "to" && field.kind !== "id");
}

function hitAt(field: InputField, at: number, { tokens, taken }: Reading): Hit | undefined {
  const [token, next] = [tokens[at], tokens[at + 1]];
  if (!token || taken.has(at)) return undefined;
  if (token.kind !== "code" && UNITS.test(next?.lower ?? "") && !isLabel(field, next)) return undefined;
  const value = valueFor(field, token);
  return value === undefined ? undefined : { value, at };
}

/** A word is a value only when it is marked as one: by a colon, an underscore, or capitals as in "to Ann Lee". */
function nameAt(field: InputField, at: number, announced: boolean, { tokens, taken, text }: Reading): Hit | undefined {
  const isName = (token?: Token): boolean => token?.kind === "word" && /^\p{Lu}\p{Ll}/u.test(token.text);
  const first = tokens[at];
  if (first?.kind !== "word" || taken.has(at) || (field.kind !== "text" && field.kind !== "id")) return undefined;
  if (announced || first.text.includes("_")) return { value: first.text, at };
  if (field.kind !== "text" || !isName(first)) return undefined;
  let last = at;
  while (isName(tokens[last + 1])) last++;
  return { value: text.slice(first.start, tokens[last]?.end), at };
}

/** The words up to the end of the sentence, or up to the next "field:". */
function phraseAt(at: number, { tokens, text }: Reading): Hit[] {
  let end = at;
  while (
    end < Math.min(tokens.length, at + MAX_PHRASE_LENGTH) &&
    !/^[.;!?]$/.test(tokens[end]?.text ?? "") &&
    !/^[:=]$/.test(tokens[end + 1]?.text ?? "")
  )
    end++;
  const value = end > at ? text.slice(tokens[at]?.start, tokens[end - 1]?.end).replace(/[\s,]+$/, "") : "";
  return value ? [{ value, at }] : [];
}
