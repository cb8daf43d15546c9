// The steps that wait: for a time, for a message, or for the requester's reply.
import type { z } from "zod";
import { messageOf } from "../../core/errors.js";
import type { ReviewRequest } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { TypedJson } from "../../core/typed-json.js";
import { brief } from "../../workflows/brief.js";
import { listenerId } from "../../workflows/identity.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import { observeOnce } from "../../workflows/observe-once.js";
import { valueInWords } from "../../workflows/replies.js";
import type { Ask, WaitStep } from "../../workflows/step-kinds.js";
import { conforming } from "../../workflows/storable.js";
import { AFTER_CALL, runUserCode } from "../../workflows/user-code.js";
import { bareStep } from "./bare-step.js";
import type { Begun } from "./begin-step.js";
import type { Placed } from "./enter.js";
import { type Invocation, withOwnConsent } from "./invocation.js";
import type { Pass, Taken } from "./pass.js";

const TIMED_OUT: Pick<Step, "status" | "checks"> = {
  status: "skipped",
  checks: [{ kind: "precondition", name: "it came in time", passed: false }],
};

/** The step once its wait is over, or else what holds it. A yes never begins a wait again, so its key is its position. */
export async function takeWait(pass: Pass, at: Placed, definition: WaitStep, begun: Begun): Promise<Step | Taken> {
  const before = pass.known.get(at.site.position);
  if (before && before.status !== "waiting") return before;
  const step = bareStep(at, at.site.position, { status: "waiting", wait: begun.wait });
  if ("ask" in definition) return takeReply(pass, step, definition.ask);

  const { run, progress } = pass;
  const round = Object.keys(progress.verdicts).length;
  const { topic, key = "" } = begun.wait ?? {};
  const listener = "waitFor" in definition ? listenerId(definition.waitFor) : "";
  const ended = await observeOnce(run, `ended:${step.key}`, async () => {
    // A run that is turning back leaves the message for another.
    if (pass.isHalted || run.signal.aborted) return undefined;
    await run.commit();
    const ending = await run.wait(step.key, { ms: begun.ms, message: topic ? { topic, key, listener } : undefined });
    return ending && { ...ending, round };
  });
  // A replay must wait as often as the run did, though its log already holds the end.
  if (!ended || ended.round > round) return { steps: [step], holds: [{ step }] };
  if ("sleep" in definition) return { ...step, status: "completed" };
  if (!("message" in ended)) return { ...step, ...TIMED_OUT };

  const { json, types, problem } = await parsed(run, step.key, definition.waitFor.schema, ended.message);
  if (!problem) return { ...step, status: "completed", output: json, outputTypes: types };
  const message = `Step "${step.name}" cannot use the message that woke it: ${problem}.`;
  return { ...step, status: "failed", error: { code: "invalid_output", message } };
}

/** A reply that the schema refuses has the question asked again. */
async function takeReply({ run, progress }: Pass, step: Step, { schema }: Ask): Promise<Step | Taken> {
  const { question = "", until } = step.wait ?? {};
  for (let attempt = 1, lead = ""; ; attempt++) {
    const key = `question:${step.key}:${attempt}`;
    const verdict = progress.verdicts[key];
    if (!verdict) {
      const review: ReviewRequest = {
        ...{ key, kind: "question", priority: "low", summary: lead + question },
        question: { text: question, schema: { ...inputJsonSchema(schema) } },
        expiresInMs: until === undefined ? undefined : Math.max(1, Date.parse(until) - Date.now()),
      };
      return { steps: [step], holds: [{ step, review }] };
    }
    if (verdict.status !== "approved") return { ...step, ...TIMED_OUT };
    const { json, types, problem } = await parsed(run, key, schema, verdict.reply?.value);
    if (!problem) return { ...step, status: "completed", output: json, outputTypes: types };
    lead = `I cannot use that (${problem}). `;
  }
}

/** After a reply that was more than its value, a write needs the requester's yes to how that was read. */
export function withDoubtedReplies({ progress }: Pass, invocation: Invocation): Invocation {
  const doubted = Object.entries(progress.verdicts).filter(([, { reply }]) => reply?.doubted);
  return doubted.reduce(
    (within, [key, { reply }]) =>
      withOwnConsent(within, key, `I took your reply to mean: ${valueInWords(reply?.value)}.`),
    invocation,
  );
}

async function parsed(
  run: Run,
  key: string,
  schema: z.ZodType | undefined,
  value: unknown,
): Promise<Partial<TypedJson> & { problem?: string }> {
  if (!schema) return { json: value };
  const outcome = await observeOnce(run, `parsed:${key}`, () =>
    runUserCode({}, AFTER_CALL, () => conforming(schema, value)).catch((error) => ({
      problem: brief(messageOf(error)),
    })),
  );
  return outcome ?? { problem: "the run did not record it" };
}
