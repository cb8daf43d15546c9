import type { VNode } from "preact";
import type { Plan, PlanNode } from "../../core/plan.js";
import { Badge } from "../ui/badge.js";
import { exactJson } from "../ui/format.js";
import { Section } from "../ui/section.js";

const STATUSES: Record<PlanNode["status"], string> = { chosen: "Chosen", open: "Not needed", pruned: "Pruned" };
const CONFIRMATIONS: Record<NonNullable<Plan["checkedBy"]>, string> = {
  goal: "Confirmed by the goal check",
  criteria: "Confirmed against the plan's own criteria",
  person: "Confirmed by a person",
};

export function PlanTree({ plan: { tree, checkedBy } }: { plan: Plan }): VNode | null {
  if (tree.length === 0) return null;
  return (
    <Section title="Plans considered" note={checkedBy && CONFIRMATIONS[checkedBy]} class="card">
      <Branches tree={tree} />
    </Section>
  );
}

function Branches({ tree, parent }: { tree: PlanNode[]; parent?: string }): VNode | null {
  const branches = tree.filter((node) => node.parent === parent);
  if (branches.length === 0) return null;
  return (
    <ul class="tree">
      {branches.map(({ id, tool, args, status, score, round, reason }) => (
        <li key={id}>
          <div class={`branch ${status}`}>
            <span class="call">
              <code class="strong">{tool}</code> <code class="hint">{exactJson(args)}</code>
            </span>
            <span class="row">
              <span class="hint">
                round {round} · score {score.toFixed(2)}
              </span>
              <Badge tone={status === "chosen" ? "good" : "plain"}>{STATUSES[status]}</Badge>
            </span>
            {reason && <p class="text-warn">{reason}</p>}
          </div>
          <Branches tree={tree} parent={id} />
        </li>
      ))}
    </ul>
  );
}
