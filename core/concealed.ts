import { FourfoldError, messageOf } from "./errors.js";
import { isAdmin } from "./principal.js";
import type { Run } from "./run.js";

/** Parsers, Postgres and models put what they were given between quotation marks. */
const QUOTED = /["“].*["”]/s;
const MAX_LOGGED_LENGTH = 500;

/**
 * An error as a run's log and Result may hold it. An unforeseen one can name hosts, paths and SQL, so unless the run is
 * an admin's, its message goes to the operator as a process warning instead.
 */
export function concealed(error: unknown, { id, principal }: Pick<Run, "id" | "principal">): unknown {
  if (error instanceof FourfoldError || isAdmin(principal)) return error;
  process.emitWarning(`Run ${id}: ${forLog(messageOf(error))}`, "FourfoldFault");
  return new FourfoldError("internal", "Fourfold met an unexpected fault. Give its operator the run's id.");
}

/** A fault's message without the users' text that it may quote. */
export function forLog(message: string): string {
  return message.replace(QUOTED, '"…"').slice(0, MAX_LOGGED_LENGTH);
}
