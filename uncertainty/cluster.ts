import { ANSWER_NEGATIONS } from "../language/negation.js";
import { wordSet } from "../language/words.js";
import { dot } from "./arithmetic.js";
import { isNumber, tokensOf } from "./normalize.js";

export interface Cluster {
  /** Its most frequent wording; of equally frequent ones, the shortest. */
  answer: string;
  /** Positions in the list of answers, ascending. */
  members: number[];
}

export interface ClusterOptions {
  /** With it, an answer that only adds the question's own words joins the bare answer. */
  question?: string;
  /** Says whether two answers mean the same: by `similarEmbeddings`, or by entailment in both directions. */
  equivalent?: (a: string, b: string) => boolean;
}

interface Group {
  tokens: string[];
  members: number[];
}

const FILLERS = wordSet("a an the is are was were it its that this of in on at by for as called named");
const UNIT_SIGN = /^[\p{Sc}%]$/u;

/**
 * Groups answers that say the same, largest cluster first. Of equal ones, that which more other answers mention comes
 * first ("Oslo" in "Oslo, Norway"), and then the earliest. Empty answers join none.
 * Whatever `equivalent` says, answers that differ in a number or a negation stay apart.
 */
export function clusterAnswers(answers: readonly string[], { question, equivalent }: ClusterOptions = {}): Cluster[] {
  const asked = new Set(tokensOf(question ?? ""));
  const forms = groupByForm(answers);
  const byWording = merge(
    forms.toSorted((a, b) => a.tokens.length - b.tokens.length),
    (group, joined) =>
      restates(group.tokens, joined[0].tokens, asked) &&
      joined.every(({ tokens }) => !unitsClash(tokens, group.tokens)),
  );
  const wording = ({ members }: Group): string => commonest(members.map((index) => answers[index]?.trim() ?? ""));
  // An answer must match every one in a cluster, or a chain of near misses would join opposites.
  const byMeaning = equivalent
    ? merge(byWording.sort(bySize), (group, joined) =>
        joined.every((other) => agreeOnFacts(group.tokens, other.tokens) && equivalent(wording(other), wording(group))),
      )
    : byWording;
  const mentions = ({ tokens }: Group): number =>
    forms.filter((form) => positionIn(form.tokens, tokens) >= 0).flatMap(({ members }) => members).length;
  return byMeaning
    .map((group) => ({ group, mentions: mentions(group) }))
    .sort(
      (a, b) => b.group.members.length - a.group.members.length || b.mentions - a.mentions || bySize(a.group, b.group),
    )
    .map(({ group }) => ({ answer: wording(group), members: group.members }));
}

/** An `equivalent` for `clusterAnswers`: the two answers' embeddings have at least this cosine similarity. */
export function similarEmbeddings(
  embeddings: ReadonlyMap<string, readonly number[]>,
  threshold = 0.85,
): (a: string, b: string) => boolean {
  return (a, b) => {
    const [u, v] = [embeddings.get(a) ?? [], embeddings.get(b) ?? []];
    return dot(u, v) / Math.sqrt(dot(u, u) * dot(v, v)) >= threshold;
  };
}

/** Whether asking an embedder or a judge about two different answers could be of any use. */
export function couldBeEquivalent(a: string, b: string): boolean {
  return agreeOnFacts(tokensOf(a), tokensOf(b));
}

function groupByForm(answers: readonly string[]): Group[] {
  const groups = new Map<string, Group>();
  for (const [index, answer] of answers.entries()) {
    const tokens = tokensOf(answer);
    if (tokens.length === 0) continue;
    const group = groups.get(tokens.join(" ")) ?? { tokens, members: [] };
    group.members.push(index);
    groups.set(tokens.join(" "), group);
  }
  return [...groups.values()];
}

/** Puts each group with the first set that it `fits`. A set keeps the tokens of its first group. */
function merge(groups: readonly Group[], fits: (group: Group, joined: [Group, ...Group[]]) => boolean): Group[] {
  const sets: [Group, ...Group[]][] = [];
  for (const group of groups) {
    const home = sets.find((joined) => fits(group, joined));
    if (home) home.push(group);
    else sets.push([group]);
  }
  return sets.map((joined) => ({
    tokens: joined[0].tokens,
    members: joined.flatMap(({ members }) => members).sort((a, b) => a - b),
  }));
}

/** Whether `long` is `short` with nothing new around it: "Oslo is the capital", "in Oslo", "18 eggs", "18 $". */
function restates(long: string[], short: string[], asked: ReadonlySet<string>): boolean {
  const at = positionIn(long, short);
  if (at < 0) return false;
  const around = long.toSpliced(at, short.length);
  if (around.some((token) => ANSWER_NEGATIONS.has(token))) return false;
  if (short.every(isNumber) && around.every((token) => UNIT_SIGN.test(token))) return true;
  // "Paris is larger than Rome" does not restate "Rome" when the question offers both.
  const isNew = short.some((token) => !asked.has(token) && !FILLERS.has(token));
  // A number of the question may be repeated around a name, but around a number it makes another number.
  const repeatable = (token: string): boolean => /^\p{L}/u.test(token) || !short.some(isNumber);
  return isNew && around.every((token) => FILLERS.has(token) || (asked.has(token) && repeatable(token)));
}

function positionIn(long: string[], short: string[]): number {
  const text = ` ${long.join(" ")} `;
  const at = text.indexOf(` ${short.join(" ")} `);
  return at < 0 ? at : text.slice(0, at).split(" ").length - 1;
}

function agreeOnFacts(a: string[], b: string[]): boolean {
  const numbers = (tokens: string[]): string => tokens.filter(isNumber).join(" ");
  const isNegated = (tokens: string[]): boolean => tokens.some((token) => ANSWER_NEGATIONS.has(token));
  return (
    numbers(a) === numbers(b) && isNegated(a) === isNegated(b) && !(isSigned(a) && isSigned(b) && unitsClash(a, b))
  );
}

function isSigned(tokens: string[]): boolean {
  return UNIT_SIGN.test(unitOf(tokens) ?? "");
}

function unitsClash(a: string[], b: string[]): boolean {
  const [first, second] = [unitOf(a), unitOf(b)];
  return first !== undefined && second !== undefined && first !== second;
}

/** The unit of an answer that ends in a quantity. */
function unitOf(tokens: string[]): string | undefined {
  return isNumber(tokens.at(-2) ?? "") ? tokens.at(-1) : undefined;
}

function bySize(a: Group, b: Group): number {
  return b.members.length - a.members.length || (a.members[0] ?? 0) - (b.members[0] ?? 0);
}

function commonest(wordings: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const wording of wordings) counts.set(wording, (counts.get(wording) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || a.length - b.length)[0]?.[0] ?? "";
}
