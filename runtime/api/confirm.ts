import { z } from "zod";
import { DECISIONS, type Decision } from "../../core/consent.js";
import { FourfoldError, validate } from "../../core/errors.js";
import type { Result } from "../../core/result.js";
import { findConfirmation } from "../../store/confirmations.js";
import { type AccessDeps, requireReadable } from "../access/label.js";
import type { RunDeps } from "../run/execute-run.js";
import type { Submission } from "../submission.js";
import { type CallerOptions, idOf, signalSchema, withCaller } from "./caller.js";
import { submit } from "./requests.js";

export interface ConfirmOptions extends CallerOptions {
  /** "yes" or "no". */
  decision: Decision;
  /** Aborting it cancels the run. */
  signal?: AbortSignal;
}

export const confirmSchema = z.strictObject({ decision: z.enum(DECISIONS).describe("The requester's answer.") });
const optionsSchema = withCaller({ ...confirmSchema.shape, signal: signalSchema });

export async function confirm(deps: RunDeps, confirmationId: string, options: ConfirmOptions): Promise<Result> {
  const submission = await confirmSubmission(deps, confirmationId, options);
  return unlessOvertaken(confirmationId, await (await submit(deps, submission)).result);
}

/** Another answer may come between the look at a confirmation and this one's turn. */
export function unlessOvertaken(confirmationId: string, result: Result): Result {
  if (result.error?.code === "already_decided") throw alreadyAnswered(confirmationId);
  return result;
}

/** A yes or no is a turn of the conversation, however it is given, so it waits for the turn before it. A repeat joins its own turn. */
export async function confirmSubmission(
  deps: AccessDeps,
  confirmationId: string,
  options: ConfirmOptions,
  { repeats = false }: { repeats?: boolean } = {},
): Promise<Submission> {
  const id = idOf(confirmationId, "confirmation id");
  const { principal, decision, signal } = validate(optionsSchema, options, "options");
  const found = await findConfirmation(deps.db, principal.id, id);
  if (found?.kind !== "confirmation")
    throw new FourfoldError("not_found", `There is no confirmation ${id} of yours. Only the requester may answer one.`);
  if (!repeats && found.status !== "open" && found.status !== "expired") throw alreadyAnswered(id);
  await requireReadable(deps, principal, found.runId);
  const route = { pattern: "executor", confidence: 1, reason: "The caller answered a confirmation." } as const;
  const { conversationId } = found;
  return { signal, task: { principal, conversationId, route, request: decision, confirms: { id, decision } } };
}

function alreadyAnswered(id: string): FourfoldError {
  return new FourfoldError(
    "already_decided",
    `Confirmation ${id} was already answered or withdrawn. Ask again if you need to.`,
  );
}
