import type { Statement, Token } from "./statement.js";
import type { Vocabulary } from "./vocabulary.js";

/** One sentence of a claim beside its quotes. */
export interface Comparison {
  claim: Statement;
  /** The tokens of the quotes. */
  quoted: Token[];
  /** The words of the quotes and of what surrounds them. */
  known: Vocabulary;
  /** The tokens of the title or heading above the quotes. */
  heading?: Token[];
}

export interface Disagreement {
  /** The source says otherwise, is silent, or does not name what it speaks of. */
  kind: "contradicted" | "absent" | "unnamed";
  problem: string;
}

export function instead(claimed: string, stated: string): Disagreement {
  return { kind: "contradicted", problem: `The claim says "${claimed}" where the source says "${stated}".` };
}

export function absent(claimed: string): Disagreement {
  return { kind: "absent", problem: `The source does not mention "${claimed}".` };
}
