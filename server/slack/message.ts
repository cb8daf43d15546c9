import type { Button, KnownBlock, PlainTextElement } from "@slack/web-api";
import type { Review } from "../../core/review.js";

export interface ReviewView {
  review: Review;
  /** The principal who closed it. */
  by?: string;
  /** Why the channel is shown nothing of what the review is about. */
  withheld?: string;
  /** It has gone on to another channel. */
  moved?: boolean;
}

const SECTION_LENGTH = 3000;
/**
 * Characters of a review in Slack, which refuses long messages. A longer one is cut, and cannot be approved there.
 * @limit HTTP
 */
const CONTENT_LENGTH = 9000;
/** Characters that do not show, or that reorder their neighbours. */
const INVISIBLE = /(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** Every block is plain text, and `text`, which Slack does parse, holds only our own words. */
export function reviewMessage(view: ReviewView): { text: string; blocks: KnownBlock[] } {
  const { review, by, withheld, moved } = view;
  const decidable = review.status === "open" && !moved;
  const content = withheld || moved ? "" : escaped(contentOf(review));
  const cut = content.length > CONTENT_LENGTH;
  const caveat = cut ? "This is cut short: the rest does not fit in a message." : withheld;
  const advice = decidable ? " To approve it, read it whole in the console, or with: fourfold reviews" : "";
  const text = headline(view);
  const facts = [
    `Review ${review.id} of run ${review.runId}`,
    review.requestedBy && `asked by ${review.requestedBy}`,
    review.originator && `set off by ${review.originator}`,
    review.escalations > 0 && `escalations: ${review.escalations}`,
    decidable && review.expiresAt && `expires at ${review.expiresAt}`,
    by && `${review.status} by ${by}`,
  ];
  const blocks: KnownBlock[] = [
    { type: "header", block_id: blockId(review), text: plain(text) },
    ...sections(content),
    ...sections(caveat ? caveat + advice : ""),
    { type: "context", elements: [plain(escaped(facts.filter(Boolean).join(" · ")))] },
  ];
  // Nobody should approve what they were not shown.
  if (decidable) blocks.push({ type: "actions", elements: buttons(review, !caveat) });
  return { text, blocks };
}

/** How a message is known again in a channel's history. Slack wants a new one with each update. */
function blockId({ id, status, escalations }: Review): string {
  return `${id}:${status}:${escalations}`;
}

export function escaped(text: string): string {
  const asEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text
    .replace(INVISIBLE, (hit) => hit.split("").map(asEscape).join(""))
    .replace(/[&<>]/g, (hit) => ENTITIES[hit] ?? hit);
}

export function plain(text: string): PlainTextElement {
  return { type: "plain_text", text, emoji: false };
}

function headline({ review: { status, priority }, moved }: ReviewView): string {
  if (moved) return `Review moved to the channel for ${priority} priority`;
  return status === "open" ? `Review needed: ${priority} priority` : `Review ${status}`;
}

/** Values are shown as JSON, so that a line break in one cannot pass for another field. */
function contentOf({ summary, action, approvedArgs, details }: Review): string {
  const json = (value: unknown): string => JSON.stringify(value ?? null, null, 2);
  return [
    summary.replace(/\s+/g, " "),
    action && `Tool: ${action.tool}\nArguments: ${json(action.args)}`,
    approvedArgs !== undefined && `Approved with these instead: ${json(approvedArgs)}`,
    details !== undefined && `Details: ${json(details)}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** Breaks inside neither an entity nor a surrogate pair. */
function sections(text: string): KnownBlock[] {
  const pieces: string[] = [];
  for (const { 0: unit, index } of text.matchAll(/&\w+;|./gsu)) {
    if (index + unit.length > CONTENT_LENGTH) break;
    const last = pieces.at(-1);
    if (last === undefined || last.length + unit.length > SECTION_LENGTH) pieces.push(unit);
    else pieces[pieces.length - 1] += unit;
  }
  return pieces.map((piece) => ({ type: "section", text: plain(piece) }));
}

function buttons({ id, escalations }: Review, approvable: boolean): Button[] {
  const button = (label: string, style?: Button["style"]): Button => ({
    ...{ type: "button", text: plain(label), style },
    action_id: label.toLowerCase(),
    value: `${id}:${escalations}`,
  });
  return [...(approvable ? [button("Approve", "primary")] : []), button("Reject", "danger"), button("Escalate")];
}
