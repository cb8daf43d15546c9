import { FourfoldError } from "../core/errors.js";

/** A decision with its branches, or, with none, an outcome. */
export interface Choice {
  /** The question of a decision, or the statement of an outcome. */
  text: string;
  /** When the parent's decision leads here. */
  condition?: string;
  rationale?: string;
  /** Marks the one outcome to recommend. */
  recommended?: boolean;
  branches?: Choice[];
}

export interface DecisionNode extends Omit<Choice, "branches"> {
  id: string;
  type: "decision" | "outcome";
  children: string[];
  /** True along the whole path to the recommended outcome. */
  recommended: boolean;
}

export interface DecisionTree {
  /** The tree comes from reasoning, not from a source. */
  inferred: boolean;
  rootId: string;
  /** Each node stands before its children. */
  nodes: DecisionNode[];
}

/** Numbers nested choices ("1", "1.2"), and traces the path to the recommended outcome. */
export function decisionTree(root: Choice, { inferred = true }: { inferred?: boolean } = {}): DecisionTree {
  const nodes = flatten(root, "1");
  if (nodes.filter(({ type, recommended }) => type === "outcome" && recommended).length > 1) {
    throw new FourfoldError("invalid_input", "The decision tree recommends several outcomes. Mark only one.");
  }
  return { inferred, rootId: "1", nodes };
}

function flatten({ branches = [], ...choice }: Choice, id: string): DecisionNode[] {
  const children = branches.map((_, index) => `${id}.${index + 1}`);
  const below = branches.flatMap((branch, index) => flatten(branch, `${id}.${index + 1}`));
  const type = branches.length > 0 ? "decision" : "outcome";
  const recommended = type === "outcome" ? choice.recommended === true : below.some((node) => node.recommended);
  return [{ ...choice, id, type, children, recommended }, ...below];
}
