import { fingerprint } from "../../core/json.js";
import type { Plan, PlanNode } from "../../core/plan.js";
import type { Branch, PlannerState } from "./state.js";

const RANK: Record<PlanNode["status"], number> = { pruned: 0, open: 1, chosen: 2 };

/** Merges the branches into a tree, in which plans that begin alike share their nodes, across rounds too. */
export function planOf({ branches, chosen, checkedBy }: PlannerState): Plan {
  const nodes = new Map<string, PlanNode>();
  for (const node of branches.flatMap((branch, index) => nodesOf(branch, index === chosen))) {
    const known = nodes.get(node.id) ?? node;
    nodes.set(node.id, {
      ...(RANK[node.status] > RANK[known.status] ? node : known),
      round: known.round,
      score: Math.max(known.score, node.score),
      reason: known.reason ?? node.reason,
      step: known.step ?? node.step,
    });
  }
  return { tree: [...nodes.values()], checkedBy };
}

/** The node of the last step taken on a branch, from which the next round's plans hang. */
export function tipOf(branch: Branch): string | undefined {
  return nodesOf(branch, true)[branch.taken.length - 1]?.id ?? branch.parent;
}

function nodesOf({ round, parent, actions, score, flaw, taken }: Branch, isChosen: boolean): PlanNode[] {
  const untaken = flaw ? "pruned" : isChosen ? "chosen" : "open";
  const nodes: PlanNode[] = [];
  for (const [index, { tool, args }] of actions.entries()) {
    const above = nodes.at(-1)?.id ?? parent;
    const step = taken[index];
    nodes.push({
      ...{
        id: fingerprint([above, index === 0, tool, args]).slice(0, 12),
        parent: above,
        round,
        tool,
        args,
        score,
        step,
      },
      status: step ? "chosen" : untaken,
      reason: index === (flaw?.at ?? actions.length - 1) ? flaw?.message : undefined,
    });
  }
  return nodes;
}

/** Whether a branch failed part of the way through its dry run, and nothing has been done since. */
export function canContinue({ flaw, taken, parent }: Branch, { branches, chosen }: PlannerState): boolean {
  const followed = branches[chosen ?? -1];
  return Boolean(flaw?.at) && taken.length === 0 && parent === (followed && tipOf(followed));
}
