import { comparable, type Fact, factAgrees } from "./facts.js";
import { relation } from "./lexicon.js";
import { nameRuns, textOf } from "./names.js";
import { bestPlaced, type Placed, placement, sameFrame, sameSlot } from "./placement.js";
import { isSubstantive, type Statement, type Token } from "./statement.js";
import type { Vocabulary } from "./vocabulary.js";

export interface Disagreement {
  kind: "number" | "name" | "negation" | "opposite";
  /** True if the source says otherwise, false if it is only silent. */
  contradicted: boolean;
  problem: string;
}

/** A claim beside the tokens of its quotes. */
export interface Comparison {
  claim: Statement;
  quoted: Token[];
  /** The words of the quotes and of what surrounds them. */
  known: Vocabulary;
}

/** Endings of common nouns, adverbs and participles, by which a sentence's first word is told from a name. */
const COMMON_ENDING = /(?:[^ue]s|[^lm]es|ing|ed|ly|ion|ment|ity|ness|ance|ence|ful|ous|ive|able|ung|en|heit|keit)$/;

/** Where the numbers, dates, names, negation and opposites of a claim are not those of its quotes. */
export function disagreements(comparison: Comparison): Disagreement[] {
  const found = [numbers, wrongNames, negation, opposites].flatMap((check) => check(comparison));
  return [...new Map(found.map((each) => [each.problem, each])).values()];
}

function numbers({ claim, quoted, known }: Comparison): Disagreement[] {
  const stated = quoted.filter(({ fact }) => fact);
  return claim.tokens.flatMap((token): Disagreement[] => {
    const { fact } = token;
    if (!fact) return [];
    const agrees = (other: Token): boolean => !!other.fact && factAgrees(fact, withYear(other.fact, token, known));
    const own = bestPlaced(token, stated.filter(agrees));
    const rivals = stated.filter(
      (other) =>
        other.fact &&
        !agrees(other) &&
        (comparable(fact, other.fact) || other.key === token.key || sameSlot(token, other)),
    );
    const rival = bestPlaced(token, rivals);
    if (!isSubstantive(token) && !(rival && sameSlot(token, rival.token))) return [];
    if (rival && displaces(token, rival, own)) return [instead("number", token.text, rival.token.text)];
    if (!own) return [absent("number", token.text)];
    if (speaksOfTheSame(claim, own.token.statement)) return [];
    const problem = `The source gives "${own.token.text}" for something else than the claim does.`;
    return [{ kind: "number", contradicted: false, problem }];
  });
}

/** "On 4 May" bears out "on 4 May 2012" where the year is given nearby. */
function withYear(stated: Fact, claimed: Token, known: Vocabulary): Fact {
  if (stated.kind !== "date" || stated.year || claimed.fact?.kind !== "date" || !known.has(claimed)) return stated;
  return { ...stated, year: claimed.fact.year };
}

function displaces(token: Token, rival: Placed, own?: Placed): boolean {
  if (!own) return rival.fit >= 0.5;
  if (rival.fit <= own.fit) return false;
  if (sameFrame(token, rival.token) && !sameFrame(token, own.token)) return true;
  return rival.fit > own.fit * 1.5 + 0.5;
}

function speaksOfTheSame(claim: Statement, source: Statement): boolean {
  const [ours = [], theirs = []] = [claim, source].map(({ tokens }) => tokens.filter(({ role }) => role === "content"));
  return ours.length < 2 || theirs.length < 2 || ours.some(({ key }) => source.keys.has(key));
}

function wrongNames({ claim, quoted, known }: Comparison): Disagreement[] {
  const stated = quoted.filter(({ name }) => name);
  return nameRuns(claim).flatMap((name): Disagreement[] => {
    if (known.abbreviates(name)) return [];
    for (const token of name) {
      const rival = stated.find((other) => other.key !== token.key && takesPlace(token, other, quoted, known));
      const theirs = rival && nameRuns(rival.statement).find((run) => run.includes(rival));
      if (theirs) return [instead("name", textOf(name), textOf(theirs))];
    }
    const sure = name.filter((token) => token.name === "sure");
    return sure.length > 0 && !name.some(known.has) ? [absent("name", textOf(name))] : [];
  });
}

function takesPlace(token: Token, other: Token, quoted: Token[], known: Vocabulary): boolean {
  if ([token, other].every(({ name, text }) => name === "maybe" && COMMON_ENDING.test(text))) return false;
  if (!known.has(token))
    return !token.statement.keys.has(other.key) && (sameSlot(token, other) || sharesName(token, other));
  // The source has both names, so only their places can be wrong; in a list, order means nothing.
  const own = quoted.filter(({ key }) => key === token.key);
  if (own.length === 0 || !sameSlot(token, other) || own.some((each) => listedTogether(each, other))) return false;
  return own.every((each) => !sameSlot(token, each) && placement(token, each) < placement(token, other));
}

/** "John Smith" and "Jane Smith". */
function sharesName(a: Token, b: Token): boolean {
  return [-1, 1].some((step) => {
    const [ours, theirs] = [a, b].map(({ statement, at }) => statement.tokens[at + step]);
    const joined = [a, b].every((each, index) => each.name === "sure" && each.clause === [ours, theirs][index]?.clause);
    return joined && ours?.name !== undefined && ours.key === theirs?.key;
  });
}

function listedTogether(a: Token, b: Token): boolean {
  if (a.statement !== b.statement) return false;
  const between = a.statement.tokens.slice(Math.min(a.at, b.at) + 1, Math.max(a.at, b.at));
  return between.every(({ name, text }) => name || /^(?:and|or|the|und|oder|et|ou|y)$/.test(text));
}

function negation({ claim, quoted }: Comparison): Disagreement[] {
  for (const token of claim.tokens.filter(isSubstantive)) {
    const occurrences = quoted.filter(({ key }) => key === token.key);
    const [same, flipped] = [true, false].map((agree) =>
      bestPlaced(
        token,
        occurrences.filter(({ negated }) => (negated === token.negated) === agree),
      ),
    );
    if (!flipped || (same && same.fit >= flipped.fit)) continue;
    if (flipped.fit < 0.5 && claim.tokens.filter(isSubstantive).length > 1) continue;
    const [negative, positive] = token.negated ? [token, flipped.token] : [flipped.token, token];
    if (!isDenied(negative) || hasOpposite(negative, positive)) continue;
    const problem = token.negated
      ? `The claim says "${clauseOf(token)}", but the source does not negate it: "${clauseOf(flipped.token)}".`
      : `The claim leaves out a negation. The source says "${clauseOf(flipped.token)}".`;
    return [{ kind: "negation", contradicted: true, problem }];
  }
  return [];
}

/** Whether a token is what a negator bears on: one of the next two words, or the one before if none follows. */
function isDenied(token: Token): boolean {
  const clause = clauseTokens(token).filter((each) => isSubstantive(each) || each.role === "negator");
  const at = clause.indexOf(token);
  const isNegator = (each?: Token): boolean => each?.role === "negator";
  return (
    clause.slice(Math.max(0, at - 2), at).some(isNegator) ||
    (at >= clause.length - 3 && clause.slice(at).some(isNegator))
  );
}

/** "Not open" agrees with "closed". */
function hasOpposite(a: Token, b: Token): boolean {
  const theirs = clauseTokens(b).filter(({ key }) => !a.statement.keys.has(key));
  return clauseTokens(a).some(({ key }) => theirs.some((other) => relation(key, other.key) === "opposite"));
}

function opposites({ claim, quoted }: Comparison): Disagreement[] {
  return claim.tokens.flatMap((token): Disagreement[] => {
    const contrary = quoted.filter(
      (other) => other.negated === token.negated && relation(token.key, other.key) === "opposite",
    );
    const rival = bestPlaced(token, contrary);
    if (!rival || rival.fit < 1 || (token.role === "function" && !sameSlot(token, rival.token))) return [];
    const own = bestPlaced(
      token,
      quoted.filter(({ key }) => key === token.key || relation(token.key, key) === "alike"),
    );
    return displaces(token, rival, own) ? [instead("opposite", token.text, rival.token.text)] : [];
  });
}

function clauseTokens({ statement, clause }: Token): Token[] {
  return statement.tokens.filter((token) => token.clause === clause);
}

function clauseOf(token: Token): string {
  return textOf(clauseTokens(token));
}

function instead(kind: Disagreement["kind"], claimed: string, stated: string): Disagreement {
  return { kind, contradicted: true, problem: `The claim says "${claimed}" where the source says "${stated}".` };
}

function absent(kind: Disagreement["kind"], claimed: string): Disagreement {
  return { kind, contradicted: false, problem: `The source does not mention "${claimed}".` };
}
