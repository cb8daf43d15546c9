import { z } from "zod";
import { validate } from "../core/errors.js";
import type { RunEvent } from "../core/events.js";
import type { Result } from "../core/result.js";
import { runStatusSchema } from "../core/run-summary.js";
import type { Budget } from "../core/task.js";
import { follow, type Submitted, submit } from "../runtime/api/requests.js";
import { enqueueSubmission } from "../runtime/queue/enqueue.js";
import type { ExecuteOptions, Submission } from "../runtime/submission.js";
import { acceptsEvents } from "./http/dispatch.js";
import type { Frame } from "./http/event-stream.js";
import type { ClaimOptions } from "./repeats/claims.js";
import type { Call } from "./route.js";

export const acceptedSchema = z.object({ runId: z.string(), status: runStatusSchema });

const lastEventIdSchema = z
  .string()
  .regex(/^\d{1,9}$/, "must be the id of an event")
  .transform(Number);

/** Answers a request that starts a run as its headers ask: at once with 202, with events, or with the Result. */
export async function answer(call: Call, submission: Submission): Promise<Result | Response> {
  const { http, app, services, principal } = call;
  if (/\brespond-async\b/i.test(http.req.header("Prefer") ?? "")) {
    const claimed = await withRunId(call, submission);
    const { runId } = await services.work.run(() => enqueueSubmission(services, claimed));
    http.set("runId", runId);
    const { status } = await app.run(runId, { principal });
    // Relative, so that it holds under any base path.
    const depth = (http.get("route")?.path.split("/").length ?? 0) - 3;
    const Location = `${"../".repeat(depth)}runs/${runId}`;
    return http.json({ runId, status }, 202, { Location, "Preference-Applied": "respond-async" });
  }
  if (!acceptsEvents(http)) return (await start(call, submission)).result;
  const after = lastEventId(call);
  return call.stream(async (signal) => framesOf(follow(services, await start(call, submission), { after, signal })));
}

/** The run is not tied to the connection: a client that goes away can come back for it. */
export async function start(call: Call, submission: Submission): Promise<Submitted> {
  const { services, http } = call;
  const claimed = await withRunId(call, submission);
  const started = await services.work.run(() => submit(services, claimed));
  http.set("runId", started.runId);
  if (started.joined) http.set("joined", true);
  call.hold(started.result);
  return started;
}

/** A key says for certain what a request repeats. With none, that is found out. */
export async function withRunId(call: Call, submission: Submission, options?: ClaimOptions): Promise<Submission> {
  if (submission.idempotencyKey || submission.runId) return submission;
  return { ...submission, runId: (await call.claim(options)).runId };
}

/** What a run takes from the request itself, and never from its body. A budget can only be lowered. */
export function callerOptions({ http, principal, services }: Call, budget?: Budget): ExecuteOptions {
  const most = services.settings.budget;
  const lowered = (name: keyof Budget): number | undefined => budget?.[name] && Math.min(budget[name], most[name]);
  return {
    principal,
    idempotencyKey: http.req.header("Idempotency-Key"),
    budget: budget && { calls: lowered("calls"), tokens: lowered("tokens"), ms: lowered("ms") },
  };
}

export function lastEventId({ http }: Call): number | undefined {
  return validate(lastEventIdSchema.optional(), http.req.header("Last-Event-ID") || undefined, "Last-Event-ID");
}

/** A text delta is not in the log, and so has no id to resume from. */
export async function* framesOf(events: AsyncIterable<RunEvent>): AsyncGenerator<Frame> {
  for await (const event of events) yield { id: "seq" in event ? event.seq : undefined, data: event };
}
