import { describeIssues, messageOf } from "../../core/errors.js";
import type { Outcome } from "../../core/result.js";
import { CONFIDENT_MATCH } from "../../core/route.js";
import { inputTokens, numberIn } from "../../language/requests/input-tokens.js";
import { replyOf } from "../../language/requests/yes-or-no.js";
import { brief } from "../../workflows/brief.js";
import { inputFields } from "../../workflows/input-fields.js";
import { storable } from "../../workflows/storable.js";
import { BEFORE_CALL, interruption, runUserCode } from "../../workflows/user-code.js";
import type { Workflow } from "../../workflows/workflow.js";
import type { PatternRun } from "../graph.js";
import { fillInput } from "./fill-input.js";
import { question } from "./question.js";
import type { WorkflowInput } from "./state.js";

type Settled = WorkflowInput | Outcome;
type Parsed = ({ valid: true } & WorkflowInput) | { valid: false; problem: string; fields: string[] };

/** The workflow's valid input, or else the outcome that asks for it or refuses it. */
export function settleInput(run: PatternRun, workflow: Workflow): Promise<Settled> {
  return run.task.execute ? given(run, workflow, run.task.execute.input) : spoken(run, workflow);
}

async function given(run: PatternRun, workflow: Workflow, input: unknown): Promise<Settled> {
  const parsed = await parse(run, workflow, input ?? {});
  if (parsed.valid) return parsed;
  const error = { code: "invalid_input", message: `Invalid input for ${workflow.name}: ${parsed.problem}` };
  const onlyAbsent = parsed.fields.length > 0 && parsed.fields.every((name) => isAbsent(input ?? {}, name));
  return { status: onlyAbsent ? "needs_input" : "refused", answer: error.message, gaps: parsed.fields, error };
}

async function spoken(run: PatternRun, workflow: Workflow): Promise<Settled> {
  const earlier = run.memory?.pending?.workflow === workflow.name ? run.memory.pending : undefined;
  const fields = inputFields(workflow.input);
  const asked = earlier?.missing ?? [];
  const answersYesOrNo = asked.length === 1 && fields.some(({ name, kind }) => name === asked[0] && kind === "boolean");
  const reply = earlier && (earlier.unconfirmed || !answersYesOrNo) ? replyOf(run.task.request) : undefined;
  if (reply === "no") {
    const message = `${workflow.name} was not started.`;
    return { status: "cancelled", answer: `All right: ${message}`, error: { code: "cancelled", message } };
  }

  const found = reply ? { input: {}, ambiguous: [] } : await fillInput(run, workflow, asked);
  const known = Object.entries({ ...earlier?.input, ...found.input }).filter(
    ([name]) => !found.ambiguous.includes(name),
  );
  const parsed = await parse(run, workflow, Object.fromEntries(known));
  // An optional field that was asked about stays open, or "amount -5" and then "yes" would refund in full.
  const restated = Object.keys(found.input).some((name) => !asked.includes(name));
  const unanswered = restated ? [] : asked.filter((name) => !(name in found.input));
  const missing = [...new Set([...found.ambiguous, ...unanswered, ...(parsed.valid ? [] : parsed.fields)])];
  const input = Object.fromEntries(known.filter(([name]) => !missing.includes(name)));
  // "Refund $20 of order 7" must not become a refund in full because the workflow takes no amount.
  const ignored = workflow.writes && missing.length === 0 ? unusedSum(run.task.request, input) : undefined;
  // Giving what was asked for is as good as a yes, since the question named the workflow.
  const matched = earlier?.unconfirmed
    ? reply === "yes" || asked.some((name) => name in found.input)
    : run.route.confidence >= CONFIDENT_MATCH;
  const unconfirmed = !matched || ignored !== undefined;
  if (parsed.valid && !unconfirmed && missing.length === 0) return parsed;

  const wrong = !parsed.valid && (parsed.fields.length === 0 || known.some(([name]) => parsed.fields.includes(name)));
  const pending = { workflow: workflow.name, input, missing, ...(unconfirmed && { unconfirmed }) };
  return question(workflow, pending, { ...found, ignored, problem: wrong ? parsed.problem : undefined });
}

function unusedSum(request: string, input: Record<string, unknown>): string | undefined {
  const used = new Set(inputTokens(Object.values(input).flat().join(" ")).map(numberIn));
  return inputTokens(request).find((token) => token.kind === "money" && !used.has(numberIn(token)))?.text;
}

/** A schema's refinements and defaults are a user's code, so their result is logged. */
function parse(run: PatternRun, { input: schema }: Workflow, value: unknown): Promise<Parsed> {
  return run.observe("input", async (): Promise<Parsed> => {
    try {
      const { success, data, error } = await runUserCode(run, BEFORE_CALL, () => schema.safeParseAsync(value));
      if (success) {
        const { json: input, types: inputTypes } = storable(data);
        return { valid: true, input, inputTypes, given: value };
      }
      const fields = new Set(error.issues.flatMap(({ path }) => path.slice(0, 1).map(String)));
      return { valid: false, problem: brief(describeIssues(error)), fields: [...fields] };
    } catch (error) {
      if (interruption(run)) throw error;
      return { valid: false, problem: brief(messageOf(error)), fields: [] };
    }
  });
}

function isAbsent(input: unknown, name: string): boolean {
  return typeof input === "object" && input !== null && !Object.hasOwn(input, name);
}
