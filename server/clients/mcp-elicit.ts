// A confirmation goes to the user through the client's own dialog, which the calling model cannot answer.
import { setTimeout as sleep } from "node:timers/promises";
import type { ElicitRequestFormParams, ElicitResult } from "@modelcontextprotocol/sdk/types.js";
import type { Confirmation, Decision } from "../../core/consent.js";
import { hasCode } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { confirm } from "../../runtime/api/confirm.js";
import { awaitResult } from "../../runtime/run/await-result.js";
import type { Services } from "../../runtime/services.js";
import { findConfirmation } from "../../store/confirmations.js";

const POLL_MS = 250;
const DECISIONS: Partial<Record<ElicitResult["action"], Decision>> = { accept: "yes", decline: "no" };

/** Shows the user a question, and gives what they did. It must heed the signal. */
export type Elicit = (params: ElicitRequestFormParams, signal: AbortSignal) => Promise<ElicitResult["action"]>;

/** Gives the Result after the user's answer, wherever they gave it. With none, the confirmation stays open. */
export async function askUser(
  services: Services,
  principal: Principal,
  { runId, answer, confirmation }: Result & { confirmation: Confirmation },
  elicit: Elicit,
): Promise<Result> {
  const done = new AbortController();
  const signal = AbortSignal.any([done.signal, services.work.closing]);
  const action = await Promise.race([
    elicit({ message: answer, requestedSchema: { type: "object", properties: {} } }, signal),
    untilClosed(services, principal, confirmation, signal),
  ]).catch(() => undefined);
  done.abort();
  const decision = action && DECISIONS[action];
  try {
    if (decision) return await confirm(services, confirmation.id, { decision, principal });
  } catch (error) {
    if (!hasCode(error, "already_decided")) throw error;
  }
  return awaitResult(services, runId);
}

async function untilClosed(
  { db }: Services,
  principal: Principal,
  { id, expiresAt }: Confirmation,
  signal: AbortSignal,
): Promise<undefined> {
  do await sleep(POLL_MS, undefined, { signal });
  while (Date.now() < Date.parse(expiresAt) && (await findConfirmation(db, principal.id, id))?.status === "open");
}
