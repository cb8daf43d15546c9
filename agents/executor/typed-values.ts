// A workflow writes unconfirmed only with values that the requester typed. These rules can make it wait, and no more.
import { canonicalJson } from "../../core/json.js";
import { readQuantities } from "../../language/figures/quantities.js";
import { detectLanguage } from "../../language/languages.js";
import { inputTokens, numberIn } from "../../language/requests/input-tokens.js";
import { nameTokens, root } from "../../language/requests/tokens.js";
import { ID_WORDS, type InputField } from "../../workflows/input-fields.js";

type Values = Record<string, unknown>;

/** Whether every value stands in the message, or is what the rules read there, and the rules found no other. */
export function areTyped(values: Values, message: string, byRules: Values): boolean {
  const text = ` ${wordsOf(message).join(" ")} `;
  const numbers = new Set([...inputTokens(message).map(numberIn), ...quantitiesIn(message).map(({ value }) => value)]);
  const stands = (value: unknown): boolean => {
    if (typeof value === "number") return numbers.has(value);
    if (typeof value === "string") return wordsOf(value).length > 0 && text.includes(` ${wordsOf(value).join(" ")} `);
    const parts = typeof value === "object" && value !== null ? Object.values(value) : [];
    return parts.length > 0 && parts.every(stands);
  };
  // Two figures that were both typed can still be given each other's place.
  const figures = (value: unknown): string => canonicalJson(value).replace(/\D/g, "");
  const isTyped = ([name, value]: [string, unknown]): boolean =>
    canonicalJson(value) === canonicalJson(byRules[name]) ||
    (stands(value) && (!(name in byRules) || figures(value) === figures(byRules[name])));
  return Object.entries(values).every(isTyped) && Object.keys(byRules).every((name) => name in values);
}

/** Whether a reply holds these values and nothing else, but for their fields' names: "1042", "order 1042". */
export function isWholeReply(values: Values, message: string, fields: InputField[]): boolean {
  const parts = Object.values(values).flat();
  const given = new Set([
    ...parts.flatMap((part) => wordsOf(String(part))),
    ...fields.flatMap(({ words }) => words),
    ...ID_WORDS,
  ]);
  const rest = inputTokens(unquoted(message)).filter(
    (token) => /[\p{L}\p{N}]/u.test(token.text) && !given.has(token.lower) && !parts.includes(numberIn(token)),
  );
  // "yes" and "large" can each be the whole of a value without being its text.
  return !message.includes("?") && (rest.length === 0 || wordsOf(message).length === 1);
}

/** "Refund $20 of order 7" must not become a refund in full because the workflow takes no amount. */
export function unusedSum(message: string, values: Values): string | undefined {
  const used = new Set(inputTokens(Object.values(values).flat().join(" ")).map(numberIn));
  return inputTokens(message).find((token) => token.kind === "money" && !used.has(numberIn(token)))?.text;
}

/** "Export report 7 with attachments" must not leave them out because the rules found no value for `attachments`. */
export function namesUnfilledField(message: string, workflow: string, values: Values, fields: InputField[]): boolean {
  const explained = new Set([workflow, ...Object.entries(values).flat(2).map(String)].flatMap(nameTokens).map(root));
  const said = new Set(nameTokens(message).map(root));
  return fields.some(({ name, words }) => {
    const own = words.filter((word) => !ID_WORDS.has(word) && !explained.has(root(word)));
    return !(name in values) && own.length > 0 && own.every((word) => said.has(root(word)));
  });
}

function quantitiesIn(message: string): ReturnType<typeof readQuantities> {
  return readQuantities(message, detectLanguage(message) ?? "english");
}

function wordsOf(text: string): string[] {
  return inputTokens(unquoted(text))
    .map(({ lower }) => lower)
    .filter((word) => /[\p{L}\p{N}]/u.test(word));
}

function unquoted(text: string): string {
  return text.replace(/["“”#]|(?<!\p{L})'|'(?!\p{L})/gu, " ");
}
