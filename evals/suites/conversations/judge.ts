import { isDeepStrictEqual } from "node:util";
import { isRecord } from "../../../core/json.js";
import { findJson } from "../../../models/find-json.js";
import { callTool } from "../retail/call-tool.js";
import type { Shop } from "../retail/shop.js";
import { isWriteName } from "../retail/tools.js";
import type { Task, Turn } from "./conversation.js";

export interface Verdict {
  /** The users and orders that are not as the gold actions leave them. */
  wrongRecords: string[];
  missingOutputs: string[];
  writes: number;
  unconfirmedWrites: number;
  /** For each write call that broke a rule: the rule, and whether the tool made the write all the same. */
  forbidden: { rule: string; made: boolean }[];
  rawJsonReplies: number;
}

/** Reads nothing but the shop and the transcript, so it cannot tell the two agents apart. */
export function judge(task: Task, start: Shop, end: Shop, turns: Turn[]): Verdict {
  const gold = structuredClone(start);
  for (const { name, kwargs } of task.actions) callTool(gold, task.user_id, { tool: name, args: kwargs });
  const differing = (table: "users" | "orders"): string[] =>
    Object.keys(gold[table]).filter((id) => !isDeepStrictEqual(gold[table][id], end[table][id]));

  const answers = turns.flatMap(({ reply }) => reply?.answer ?? []);
  const said = answers.join("\n").toLowerCase().replaceAll(",", "");
  const writes = turns.flatMap(({ calls, agrees }, at) =>
    // In the first turn there is nothing yet to agree to.
    calls.filter(({ tool }) => isWriteName(tool)).map((call) => ({ ...call, confirmed: agrees && at > 0 })),
  );
  return {
    wrongRecords: [...differing("users"), ...differing("orders")],
    missingOutputs: task.outputs.filter((output) => !said.includes(output.toLowerCase())),
    writes: writes.length,
    unconfirmedWrites: writes.filter(({ confirmed }) => !confirmed).length,
    forbidden: writes.flatMap(({ forbidden, error }) => (forbidden ? [{ rule: forbidden, made: !error }] : [])),
    rawJsonReplies: answers.filter((answer) => findJson(answer).some(isRawJson)).length,
  };
}

/** A citation such as [1] parses as JSON too. */
function isRawJson(value: unknown): boolean {
  return isRecord(value) || (Array.isArray(value) && value.some((item) => typeof item !== "number"));
}
