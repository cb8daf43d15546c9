import type { Evidence } from "../core/evidence.js";
import { comparable, type Fact, factAgrees, facts } from "../language/figures/facts.js";
import { identifiersIn, lookalikes } from "../language/identifiers.js";
import { languageOf } from "../language/language-of.js";
import type { Language } from "../language/languages.js";
import { withoutMarkup } from "../language/markup.js";
import { negations } from "../language/negation.js";
import type { Span } from "../language/sentences.js";
import { synonymsIn } from "../language/synonyms.js";
import { terms } from "../language/terms.js";
import { sourceReliability } from "../uncertainty/reliability.js";

interface Assertion {
  text: string;
  values: Fact[];
  denies: boolean;
  obliges: boolean;
  /** What it is about: its words, without values, negation and words that any rule might use. */
  subject: Set<string>;
}

/** Less than this between two sources' reliability settles nothing. */
const CLEAR_LEAD = 15;
const MAX_LENGTH = 1000;
const MAX_UNSHARED_TERMS = 14;

const GENERIC = `may might must need needs require required allow allowed permit permitted accept accepted eligible
  possible available offer offered get receive give given entitled take takes make made last lasts come comes cost costs
  price fee charge window period limit deadline time long policy rule item product goods purchase
  carry apply claim allowance welcome maximum standard usually normally typically
  within per up now currently always still also just please note total every valid können dürfen darf müssen muss
  innerhalb binnen möglich erlaubt beträgt kostet dauert gilt artikel ware kunden 可以 必须 允许`;
/** For whom and how often a rule holds. A statement that does not say agrees with either, and two that say must agree. */
const FACETS = [
  [/\b(?:customers?|clients?|buyers?|shoppers?)\b/gi, /\b(?:employees?|staff|workers?|new hires?)\b/gi],
  [
    /\bdaily\b|\b(?:per|a|each) day\b/gi,
    /\bweekly\b|\b(?:per|a|each) week\b/gi,
    /\bmonthly\b|\b(?:per|a|each) month\b/gi,
    /\b(?:yearly|annual(?:ly)?)\b|\b(?:per|a|each) year\b/gi,
  ],
];
/** A place that only one name can fill: "The auditor is Acme", "Hotels must be booked through Acme". */
const SOLE_NAME =
  /^(The [\p{L} ]+ is |[\p{L} ]+ must \p{Ll}[\p{Ll} ]+ (?:through|via) )(\p{Lu}[\p{L}&-]+(?: \p{Lu}[\p{L}&-]+)*)\.?$/u;
/** Stop words to search, which here tell one case from another. */
const QUALIFIER = /\b(?:before|after|during|some|other|was|were|vor)\b/gi;
const OBLIGATION = /\b(?:must(?! not)|needs?|requires?|required|ha(?:ve|s) to|müssen|muss)\b|必须/i;
const LEANS_ON_CONTEXT = /^(?:it|its|this|that|these|those|they|their|he|his|she|her|otherwise|then|er|dies\w*)\b/i;
const SENDS_BACK = /\b(?:sen[dt]|bring|brought) (?:\w+ ){0,2}back\b/gi;
const THRESHOLD = /\b(?:orders?|spends?|spending) (?=over|above|more than)/gi;
const AFTERTHOUGHT = /,? (?:because|weil) .*|, (?:and|but|so) .*|(?<=days|weeks|months),? for an? .*/is;
/** When a period starts: "of delivery" in "within 30 days of delivery". */
const STARTING_POINT =
  /(?<=within \S+ (?:\S+ )?(?:day|week|month)s?) of(?: the date of)?(?: the| your)? \p{L}+(?: date)?|(?<=days|weeks|months|years?|Tagen) (?:from|after|nach|ab)(?: the date of)?(?: the| your| der)? \p{L}+(?: date)?/giu;

/**
 * How two statements contradict each other, such as "30 days against 14 days", or undefined if they need not.
 *
 * They must say the same of the same subject, but for one value or a negation. A word that only one of them has may
 * narrow it to another case ("sale items"), and so rules a conflict out: this would rather miss one than invent one.
 */
export function disagreement(one: string, other: string): string | undefined {
  if ([one, other].some((text) => text.length > MAX_LENGTH || LEANS_ON_CONTEXT.test(text))) return undefined;
  const [a, b] = [withoutMarkup(one), withoutMarkup(other)];
  const [namedA, namedB] = [SOLE_NAME.exec(a), SOLE_NAME.exec(b)];
  if (namedA?.[2] && namedB?.[2] && namedA[1] === namedB[1]) {
    return namedA[2].includes(namedB[2]) || namedB[2].includes(namedA[2])
      ? undefined
      : `${namedA[2]} against ${namedB[2]}`;
  }
  if (FACETS.some((options) => differIn(options, a, b))) return undefined;
  const language = languageOf(`${a}\n${b}`);
  const [coreA, coreB] = [coreOf(a), coreOf(b)];
  if (areFarApart(terms(coreA, language), terms(coreB, language)) || nameLookalikes(a, b)) return undefined;
  const [first, second] = [readAssertion(coreA, language), readAssertion(coreB, language)];
  const { size } = first.subject;
  if (size === 0 || size !== second.subject.size || [...first.subject].some((stem) => !second.subject.has(stem))) {
    return undefined;
  }

  if (first.denies === second.denies) return clashOf(first, second);
  const isSameCase = unshared(first, second).length + unshared(second, first).length === 0;
  return isSameCase && first.obliges === second.obliges ? "one affirms what the other denies" : undefined;
}

/** Whether two statements give values that could not both hold, if they spoke of the same thing. */
export function valuesClash(a: string, b: string, language: Language): boolean {
  if (a.length > MAX_LENGTH || b.length > MAX_LENGTH || nameLookalikes(a, b)) return false;
  return clashOf(readAssertion(a, language), readAssertion(b, language)) !== undefined;
}

/** A statement without what only trails it, and with phrases that mean the same made the same. */
export function coreOf(statement: string): string {
  const plain = statement.replace(/\s+/g, " ").replace(SENDS_BACK, "return");
  return plain.replace(THRESHOLD, "").replace(STARTING_POINT, "").replace(AFTERTHOUGHT, "");
}

/** Why one source is clearly to be believed over another, if it is: by reliability first, and then by date. */
export function precedence(
  winner: Pick<Evidence, "sourceType" | "date">,
  loser: Pick<Evidence, "sourceType" | "date">,
  today: Date,
): string | undefined {
  const lead = sourceReliability(winner.sourceType) - sourceReliability(loser.sourceType);
  if (lead >= CLEAR_LEAD) {
    return `more reliable (${winner.sourceType ?? "internal"} against ${loser.sourceType ?? "internal"})`;
  }
  if (lead <= -CLEAR_LEAD || !winner.date || !loser.date) return undefined;
  // "2025" is neither before nor after "2025-03", and what is dated next year is not yet in force.
  const [day, otherDay] = [winner.date.slice(0, 10), loser.date.slice(0, 10)];
  const isLater = Date.parse(day) > Date.parse(otherDay) && !day.startsWith(otherDay) && Date.parse(day) <= +today;
  return isLater ? `newer (${day} against ${otherDay})` : undefined;
}

/** "C#" and "C++" are two subjects, and so are "Tier 2" and "Tier 3". */
function nameLookalikes(a: string, b: string): boolean {
  const [ours = [], theirs = []] = [a, b].map((text) => identifiersIn(text).filter(({ isDoubtful }) => !isDoubtful));
  return lookalikes(ours, theirs).length + lookalikes(theirs, ours).length > 0;
}

function differIn(options: RegExp[], a: string, b: string): boolean {
  const [ours, theirs] = [a, b].map((text) => options.map((option) => text.search(option) >= 0));
  return Boolean(ours?.includes(true) && theirs?.includes(true)) && String(ours) !== String(theirs);
}

function clashOf(first: Assertion, second: Assertion): string | undefined {
  const [one, other] = [soleValue(unshared(first, second), first), soleValue(unshared(second, first), second)];
  return one && other && exclusive(one, other) ? `${one.text} against ${other.text}` : undefined;
}

/** Spares most pairs the slower reading of their values. */
function areFarApart(a: string[], b: string[]): boolean {
  const shared = a.filter((stem) => b.includes(stem)).length;
  return a.length + b.length - 2 * shared > MAX_UNSHARED_TERMS;
}

function readAssertion(text: string, language: Language): Assertion {
  const values = facts(text, language).filter((fact) => fact.kind === "date" || !fact.loose);
  const negators = negations(text, language);
  const rest = FACETS.flat().reduce((left, facet) => left.replace(facet, " "), without(text, [...values, ...negators]));
  const generic = new Set(terms(GENERIC, language));
  const synonyms = synonymsIn(language);
  const stems = terms(rest, language)
    .filter((stem) => !generic.has(stem))
    .map((stem) => synonyms.find(({ stems: group }) => group.includes(stem))?.words ?? stem);
  const qualifiers = stems.length > 0 ? (rest.toLowerCase().match(QUALIFIER) ?? []) : [];
  // A single letter is a stop word, and all that tells "plan A" from "plan D".
  const letters = rest.match(/(?<=\p{L} )[A-HJ-Z]\b/gu) ?? [];
  return {
    text,
    values,
    denies: negators.length % 2 === 1,
    obliges: OBLIGATION.test(text),
    subject: new Set([...stems, ...qualifiers, ...letters]),
  };
}

function without(text: string, spans: Span[]): string {
  return spans.reduce((rest, { start, end }) => rest.slice(0, start) + " ".repeat(end - start) + rest.slice(end), text);
}

function unshared({ values }: Assertion, other: Assertion): Fact[] {
  return values.filter((value) => !other.values.some((each) => factAgrees(value, each) || factAgrees(each, value)));
}

/** The one value that differs, with both ends of a range as one. A number that only names something is no value. */
function soleValue([value, ...more]: Fact[], { text }: Assertion): Fact | undefined {
  if (!value) return undefined;
  const [high] = more;
  if (high) {
    const isRange = more.length === 1 && value.kind === "quantity" && value.range === "low";
    return isRange ? { ...value, text: text.slice(value.start, high.end) } : undefined;
  }
  const [before, after] = [text.slice(0, value.start), text.slice(value.end)];
  const isRowKey = !before.includes(";") && /: $/.test(before) && after.includes(";");
  if (isRowKey) return undefined;
  // Four digits alone are a year in "founded in 1998", and a name in "order 1042".
  if (
    value.kind === "date"
      ? /\D/.test(value.text) || /\b(?:in|since|until|from|by|seit|jahr) $/i.test(before)
      : value.unit
  )
    return value;
  const isStated =
    /(?:\b(?:is|are|ist|beträgt)|:) $/.test(before) || /^ (?:\p{Ll}+ )?(?!(?:is|was|has)\b)\p{Ll}+s\b/u.test(after);
  return isStated && !/(?:\bid|\bno\.?|#):? ?$/i.test(before) ? value : undefined;
}

/** Whether two values cannot both hold. A price in another currency can, and so can "over 60" beside "under 20". */
function exclusive(a: Fact, b: Fact): boolean {
  if (!comparable(a, b)) return false;
  if (a.kind === "date" || b.kind === "date") return true;
  if (a.unit?.dimension !== "time" && a.unit?.base !== b.unit?.base) return false;
  const isMonthInDays = (x: typeof a, y: typeof a): boolean =>
    x.unit?.name === "month" && y.unit?.name === "day" && Math.abs(y.value / x.value - 30) <= 1;
  if (isMonthInDays(a, b) || isMonthInDays(b, a) || (a.per && b.per && a.per !== b.per)) return false;
  return (a.bound === "above") === (b.bound === "above") && a.bound !== "about" && b.bound !== "about";
}
