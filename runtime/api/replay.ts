import { FourfoldError } from "../../core/errors.js";
import type { LoggedEvent } from "../../core/events.js";
import { asStored } from "../../core/json.js";
import type { Result } from "../../core/result.js";
import { createRunModel } from "../../models/run-model.js";
import type { Database } from "../../store/database.js";
import { readEvents } from "../../store/events.js";
import type { ActiveRun } from "../run/active-run.js";
import { createRun, eventsOf, scratchJournal } from "../run/create-run.js";
import { handleRequest, type RequestDeps } from "../run/handle-request.js";
import { resultOf } from "../run/result-of.js";
import type { CallerOptions } from "./caller.js";
import { run } from "./runs.js";

type ReplayDeps = RequestDeps & { db: Database };

export interface Replay {
  same: boolean;
  /** What the replay came to. */
  result: Result;
  /** The first place where it is not what was recorded, such as "steps[1].args.amount". */
  difference?: { path: string; recorded: unknown; replayed: unknown };
}

/** Stores nothing. A compound run's parts are runs of their own, and are replayed first. */
export async function replay(deps: ReplayDeps, runId: string, options?: CallerOptions): Promise<Replay> {
  const { result: recorded, status } = await run(deps, runId, options);
  if (status === "queued" || status === "running") {
    throw new FourfoldError("invalid_input", `Run ${runId} is still ${status}. Replay it once it has ended.`);
  }
  const events = await readEvents(deps.db, runId);
  const recording = events.filter((event) => event.type !== "erased");
  if (!recorded || recording.length < events.length) {
    throw new FourfoldError("erased", `The content of run ${runId} has been erased, so it cannot be replayed.`);
  }

  const result = await rerun(deps, runId, recording);
  for (const [index, part] of (recorded.parts ?? []).entries()) {
    const { difference } = await replay(deps, part.runId, options);
    if (difference)
      return { same: false, result, difference: { ...difference, path: `parts[${index}].${difference.path}` } };
  }
  // Under schema 8 a claim had no kind.
  const claims = result.claims.map((claim, at) => (recorded.claims[at]?.kind ? claim : { ...claim, kind: undefined }));
  const difference = firstDifference(comparable(recorded), comparable({ ...result, claims }), "");
  return { same: !difference, result, difference };
}

async function rerun(deps: ReplayDeps, runId: string, recording: LoggedEvent[]): Promise<Result> {
  const [first] = recording;
  if (first?.type !== "run.started") throw new FourfoldError("internal", `The log of run ${runId} has no start.`);
  const { task } = first;
  const journal = scratchJournal(runId);
  const signal = new AbortController().signal;
  const replayed = createRun(journal, { principal: task.principal, startedAt: new Date(first.at), signal, recording });
  const modelId = eventsOf(recording, "run.routed")[0]?.model ?? eventsOf(recording, "model.called")[0]?.model;
  const active: ActiveRun = {
    task,
    journal,
    run: replayed,
    model: modelId === undefined ? undefined : createRunModel({ id: modelId, generate: outside }, replayed, {}),
    goal: task.inlineGoal ? outside : undefined,
    runParts: outside,
    answerConfirmation: outside,
    withdrawConfirmations: outside,
    emitText() {},
  };
  const { outcome, continued } = await handleRequest(deps, active);
  return asStored(continued ?? resultOf(active, outcome, 0));
}

function outside(): never {
  throw new FourfoldError("replay_diverged", "The replay asks for something that the run did not record.");
}

/** Time, cost and the id of a review or a confirmation belong to one occasion. An error comes first, as it explains any other difference. */
function comparable({ error, ...rest }: Result): object {
  return { error, ...rest, usage: undefined, review: undefined, confirmation: undefined, question: undefined };
}

function firstDifference(recorded: unknown, replayed: unknown, path: string): Replay["difference"] {
  if (!isContainer(recorded) || !isContainer(replayed))
    return recorded === replayed ? undefined : { path, recorded, replayed };
  for (const key of new Set([...Object.keys(recorded), ...Object.keys(replayed)])) {
    const below = Array.isArray(recorded) ? `${path}[${key}]` : [path, key].filter(Boolean).join(".");
    const difference = firstDifference(recorded[key], replayed[key], below);
    if (difference) return difference;
  }
  return undefined;
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
