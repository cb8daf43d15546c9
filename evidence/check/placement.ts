import { isSubstantive, type Token } from "./statement.js";

export interface Placed {
  token: Token;
  /** How alike the surroundings are: about 1 for each neighbour in common. */
  fit: number;
}

const REACH = 12;
const MAX_RUN = 40;
const surroundingsOf = new WeakMap<Token, Map<string, number>>();

/** Of the candidates, the one that stands most nearly where `token` stands in its own sentence. */
export function bestPlaced(token: Token, candidates: Token[]): Placed | undefined {
  let best: Placed | undefined;
  for (const candidate of candidates) {
    const fit = placement(token, candidate);
    if (!best || fit > best.fit) best = { token: candidate, fit };
  }
  return best;
}

export function placement(a: Token, b: Token): number {
  const theirs = surroundings(b);
  let shared = 0;
  for (const [key, weight] of surroundings(a)) shared += Math.min(weight, theirs.get(key) ?? 0);
  return shared + (run(a, b, -1).length + run(a, b, 1).length) / 4;
}

/** Whether the same words stand on both sides of two tokens, so that one has taken the other's place. */
export function sameSlot(a: Token, b: Token): boolean {
  const [left, right] = [run(a, b, -1), run(a, b, 1)];
  const closed = [left, right].every(({ length, whole }) => length > 0 || whole);
  return closed && left.length + right.length >= 2 && left.substantive + right.substantive > 0;
}

/** Whether all the rest of `a`'s sentence stands around `b`, word for word but for others of its kind. */
export function sameFrame(a: Token, b: Token): boolean {
  let same = 0;
  for (const ours of a.statement.tokens) {
    const theirs = b.statement.tokens[b.at + ours.at - a.at];
    if (ours === a) continue;
    if (ours.key === theirs?.key) same++;
    else if (!(a.fact ? ours.fact && theirs?.fact : a.name && ours.name && theirs?.name)) return false;
  }
  return same > 0;
}

/** Whether `rival` clearly stands more in a token's place than the token's `own` counterpart does. */
export function displaces(token: Token, rival: Placed, own: Placed): boolean {
  return rival.fit > (sameFrame(token, rival.token) ? own.fit : own.fit * 1.5 + 0.5);
}

/** Whether two tokens are items of one list, or one restates the other in brackets. */
export function listedTogether(a: Token, b: Token): boolean {
  if (a.statement !== b.statement) return false;
  const between = a.statement.tokens.slice(Math.min(a.at, b.at) + 1, Math.max(a.at, b.at));
  return between.every(
    ({ name, fact, text }) => (a.fact ? fact : name) || /^(?:and|or|the|und|oder|et|ou|y)$/.test(text),
  );
}

/** The words that two tokens have in common on one side. Any number matches any other, as they may be swapped. */
function run(a: Token, b: Token, step: 1 | -1): { length: number; substantive: number; whole: boolean } {
  let [length, substantive] = [0, 0];
  for (let offset = step; Math.abs(offset) <= MAX_RUN; offset += step) {
    const [ours, theirs] = [a.statement.tokens[a.at + offset], b.statement.tokens[b.at + offset]];
    if (!ours) return { length, substantive, whole: true };
    if (ours.key === theirs?.key) length++;
    else if (!(ours.fact && theirs?.fact)) break;
    if (isSubstantive(ours)) substantive++;
  }
  return { length, substantive, whole: false };
}

/** The words around a token, weighing less with distance, and much less beyond its clause. */
function surroundings(token: Token): Map<string, number> {
  const known = surroundingsOf.get(token);
  if (known) return known;
  const weights = new Map<string, number>();
  for (const step of [-1, 1]) {
    let weight = 1;
    for (let distance = 1; distance <= REACH; distance++) {
      const other = token.statement.tokens[token.at + step * distance];
      if (!other) break;
      if (!isSubstantive(other)) continue;
      const share = other.clause === token.clause ? weight : weight / 4;
      weights.set(other.key, Math.max(share, weights.get(other.key) ?? 0));
      weight *= other.fact ? 0.6 : 0.9;
    }
  }
  surroundingsOf.set(token, weights);
  return weights;
}
