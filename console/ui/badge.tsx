import type { ComponentChildren, VNode } from "preact";
import { label } from "./format.js";

export type Tone = "good" | "warn" | "bad" | "live" | "plain";

/** The statuses of runs, steps and reviews, and priorities. Any other is plain. */
const STATUSES: Partial<Record<Tone, string[]>> = {
  good: ["completed", "approved"],
  warn: ["awaiting_review", "needs_input", "waiting", "rolled_back", "undone", "unverified", "high"],
  bad: ["failed", "refused", "rejected", "unknown", "undo_failed", "urgent"],
  live: ["running"],
};

export function Badge({ tone = "plain", children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function StatusBadge({ status }: { status: string }): VNode {
  const tone = (Object.keys(STATUSES) as Tone[]).find((each) => STATUSES[each]?.includes(status));
  return <Badge tone={tone}>{label(status)}</Badge>;
}
