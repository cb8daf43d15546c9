import { type Fact, factAgrees } from "../../language/figures/facts.js";
import { displaces, listedTogether, type Placed, placement, sameFrame } from "./placement.js";
import { clauseOf, isSubstantive, type Token } from "./statement.js";

/** The source has the claim's number, at `own`. Whether it puts another where the claim puts that one. */
export function takesPlace(token: Token, rival: Placed, own: Placed): boolean {
  if (rival.fit > own.fit && sameFrame(token, rival.token)) return true;
  if (listedTogether(own.token, rival.token)) return false;
  const [when, ownWhen, rivalWhen] = [token, own.token, rival.token].map(partnerOf);
  if (when && ownWhen && rivalWhen && factAgrees(when, ownWhen) !== factAgrees(when, rivalWhen)) {
    return factAgrees(when, rivalWhen) && token.fact?.kind === "quantity" && rival.fit > own.fit * 0.4;
  }
  // The claim may give the rival too. Then the two are at fault only if they fit better the other way round.
  const twins = token.statement.tokens.filter(
    ({ fact }) => fact && rival.token.fact && factAgrees(fact, rival.token.fact),
  );
  if (rival.fit > own.fit * 0.4 && labelsRival(token, rival.token, own.token)) {
    if (twins.every((twin) => labelsRival(twin, own.token, rival.token))) return true;
  }
  const isSwapped = (twin: Token): boolean =>
    rival.fit + placement(twin, own.token) > own.fit + placement(twin, rival.token);
  return rival.fit >= 1.2 && displaces(token, rival, own) && twins.every(isSwapped);
}

/** The date that a quantity is given for, or the reverse: "$3m in 2020", "In 2020, revenue was $3m". */
function partnerOf(token: Token): Fact | undefined {
  const { fact, statement, at } = token;
  const isPartner = (other: Token): boolean => isSubstantive(other) && !!other.fact && other.fact.kind !== fact?.kind;
  const beside =
    fact?.kind === "date" ? statement.tokens.slice(Math.max(0, at - 2), at) : statement.tokens.slice(at + 1, at + 3);
  const scopes = [beside.filter(({ clause }) => clause === token.clause), clauseOf(token), statement.tokens];
  return scopes.map((scope) => scope.filter(isPartner)).find((found) => found.length === 1)?.[0]?.fact;
}

/** In "refunds take 30 days and exchanges 14 days", the word that opens a clause says what its number is for. */
function labelsRival(token: Token, rival: Token, own: Token): boolean {
  const [claimed = [], rivals = [], owns = []] = [token, rival, own].map((each) =>
    clauseOf(each).flatMap(({ role, key, at }) => (role === "content" && at < each.at ? [key] : [])),
  );
  const [rivalLabel, ownLabel] = [rivals[0], owns[0]];
  if (!rivalLabel || !ownLabel || claimed.includes(ownLabel) || owns.includes(rivalLabel)) return false;
  if (rival.statement !== own.statement) {
    return claimed[0] === rivalLabel && !own.statement.keys.has(rivalLabel) && !token.statement.keys.has(ownLabel);
  }
  if (claimed[0] === rivalLabel) return true;
  return rivals.every((key) => claimed.includes(key)) && !owns.some((key) => claimed.includes(key));
}
