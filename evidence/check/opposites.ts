import { relation } from "../../language/synonyms.js";
import { type Comparison, type Disagreement, instead } from "./comparison.js";
import { bestPlaced, displaces, sameSlot } from "./placement.js";

/** The words of a claim that stand where its quotes have their opposite: "fell" for "rose", "all" for "some". */
export function opposites({ claim, quoted }: Comparison): Disagreement[] {
  if (claim.language !== "english") return [];
  return claim.tokens.flatMap((token): Disagreement[] => {
    const contrary = quoted.filter(
      ({ key, negated }) => negated === token.negated && relation(token.key, key) === "opposite",
    );
    const rival = bestPlaced(token, contrary);
    if (!rival || rival.fit < 1) return [];
    // Small words turn up everywhere, and a claim may well speak of both sides.
    const needsSlot = token.role === "function" || claim.keys.has(rival.token.key);
    if (needsSlot && !sameSlot(token, rival.token)) return [];
    const own = bestPlaced(
      token,
      quoted.filter(({ key }) => key === token.key || relation(token.key, key) === "alike"),
    );
    return !own || displaces(token, rival, own) ? [instead(token.text, rival.token.text)] : [];
  });
}
