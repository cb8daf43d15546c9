import type { WorkflowInput } from "../../core/edit.js";
import { describeIssues, messageOf } from "../../core/errors.js";
import { canonicalJson } from "../../core/json.js";
import type { Outcome } from "../../core/result.js";
import { CONFIDENT_MATCH } from "../../core/route.js";
import type { PendingWorkflow } from "../../core/step.js";
import { replyOf } from "../../language/requests/yes-or-no.js";
import { brief } from "../../workflows/brief.js";
import { declaredOnly, inputFields } from "../../workflows/input-fields.js";
import { DROPPED } from "../../workflows/replies.js";
import { storable } from "../../workflows/storable.js";
import { BEFORE_CALL, interruption, runUserCode } from "../../workflows/user-code.js";
import type { Workflow } from "../../workflows/workflow.js";
import type { PatternRun } from "../graph.js";
import { readInput } from "./fallback/read-input.js";
import { question } from "./question.js";
import { areTyped, isWholeReply, namesUnfilledField, unusedSum } from "./typed-values.js";

type Settled = (WorkflowInput & { unconfirmed?: boolean; ignored?: string }) | Outcome;
type Parsed = ({ valid: true } & WorkflowInput) | { valid: false; problem: string; fields: string[] };

/** The workflow's valid input, or else the outcome that asks for it or refuses it. */
export function settleInput(run: PatternRun, workflow: Workflow): Promise<Settled> {
  return run.task.execute ? given(run, workflow, run.task.execute.input) : spoken(run, workflow);
}

async function given(run: PatternRun, workflow: Workflow, input: unknown): Promise<Settled> {
  const parsed = await parse(run, workflow, input ?? {});
  if (parsed.valid) return { input: parsed.input, inputTypes: parsed.inputTypes, given: parsed.given };
  const error = { code: "invalid_input", message: `Invalid input for ${workflow.name}: ${parsed.problem}` };
  const onlyAbsent = parsed.fields.length > 0 && parsed.fields.every((name) => isAbsent(input ?? {}, name));
  return { status: onlyAbsent ? "needs_input" : "refused", answer: error.message, gaps: parsed.fields, error };
}

/** With a model, the input is as it read it. Rules read the message too, and can only make a write wait for a yes. */
async function spoken(run: PatternRun, workflow: Workflow): Promise<Settled> {
  const { reading, memory } = run;
  const earlier = memory?.pending?.workflow === workflow.name ? memory.pending : undefined;
  const fields = inputFields(workflow.input);
  const asked = earlier?.missing ?? [];
  const message = reading?.input && !run.task.parentId ? run.message : run.task.request;
  const answersYesOrNo = asked.length === 1 && fields.some(({ name, kind }) => name === asked[0] && kind === "boolean");
  const reply = earlier && !reading?.input && !answersYesOrNo ? replyOf(message) : undefined;
  if (reply === "no") {
    const error = { code: "cancelled", message: `${workflow.name} was not started.` };
    return { status: "cancelled", answer: `All right: ${error.message}`, reply: DROPPED, error };
  }

  const byRules = reply ? { input: {}, ambiguous: [] } : readInput(message, workflow, asked);
  const ambiguous = reading?.input ? [] : byRules.ambiguous;
  const read = reading?.input ?? { ...earlier?.input, ...byRules.input };
  const known = Object.entries(declaredOnly(workflow.input, read)).filter(([name]) => !ambiguous.includes(name));
  const parsed = await parse(run, workflow, Object.fromEntries(known));
  const fresh = reading?.input
    ? Object.fromEntries(known.filter(([name, value]) => canonicalJson(value) !== canonicalJson(earlier?.input[name])))
    : byRules.input;
  // An optional field that was asked about stays open, or "amount -5" and then "yes" would refund in full.
  const restated = reading?.input || Object.keys(fresh).some((name) => !asked.includes(name));
  const unanswered = restated ? [] : asked.filter((name) => !(name in fresh));
  const missing = [...new Set([...ambiguous, ...unanswered, ...(parsed.valid ? [] : parsed.fields)])];
  const input = Object.fromEntries(known.filter(([name]) => !missing.includes(name)));
  const ignored = workflow.writes && missing.length === 0 ? unusedSum(message, input) : undefined;

  // Giving a value is never a yes. A bare yes stands only for a question that showed every value.
  const isAgreed =
    reply === "yes" && earlier?.unconfirmed === true && asked.length === 0 && !memory?.asked?.confirmation;
  const isOrder = !reading?.doubted && run.route.confidence >= CONFIDENT_MATCH;
  const isPlain =
    earlier && !reading?.orders ? isOrder && isPlainReply(run, earlier, fresh, message, workflow) : isOrder;
  const unasked = fields.filter(({ name }) => !missing.includes(name));
  const typed = reading?.input
    ? areTyped(fresh, message, byRules.input) && byRules.ambiguous.every((name) => !(name in input))
    : !namesUnfilledField(message, workflow.name, input, unasked);
  const inherits =
    reading?.orders && known.some(([name]) => !(name in fresh) && !areTyped({ [name]: input[name] }, message, {}));
  // Something that was said, now or in the order, would have no effect.
  const loses =
    reading?.input && Object.keys({ ...earlier?.input, ...read }).some((name) => !known.some(([key]) => key === name));
  const unconfirmed = workflow.writes
    ? !isAgreed && (!isPlain || !typed || Boolean(inherits || loses) || ignored !== undefined)
    : !reading?.input && (earlier?.unconfirmed ? !isAgreed && Object.keys(fresh).length === 0 : !isOrder);
  if (parsed.valid && missing.length === 0 && (workflow.writes || !unconfirmed)) {
    return { input: parsed.input, inputTypes: parsed.inputTypes, given: parsed.given, unconfirmed, ignored };
  }

  const wrong = !parsed.valid && (parsed.fields.length === 0 || known.some(([name]) => parsed.fields.includes(name)));
  const pending = { workflow: workflow.name, input, missing, ...(unconfirmed && { unconfirmed }) };
  return question(workflow, pending, {
    ambiguous,
    note: reading?.note,
    problem: wrong ? parsed.problem : undefined,
  });
}

/** The order was plain, and the reply is the value alone. Asked "which one?", only one of those named will do. */
function isPlainReply(
  { memory }: PatternRun,
  earlier: PendingWorkflow,
  fresh: Record<string, unknown>,
  message: string,
  workflow: Workflow,
): boolean {
  const isAmongNamed =
    memory?.asked?.code !== "ambiguous_input" || areTyped(fresh, memory.turns.at(-1)?.request ?? "", {});
  return !earlier.unconfirmed && isAmongNamed && isWholeReply(fresh, message, inputFields(workflow.input));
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
