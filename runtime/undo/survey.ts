import { FourfoldError } from "../../core/errors.js";
import type { LoggedEvent } from "../../core/events.js";
import { mayRead } from "../../core/label.js";
import { isAdmin, isAllowed, type Principal, UNDOER } from "../../core/principal.js";
import type { RunRecord } from "../../core/run-summary.js";
import { callingRunOf, type PastWrite, undoneRunOf } from "../../core/undo.js";
import { readEvents } from "../../store/events.js";
import { findRun } from "../../store/runs.js";
import { type RelatedRun, relatedRuns } from "../../store/undos.js";
import { type AccessDeps, labelOf } from "../access/label.js";
import { stepRolesOf } from "../access/step-roles.js";
import { eventsOf } from "../run/create-run.js";
import { pastWrites } from "./past-writes.js";
import { toolOfWrite } from "./tool-of-write.js";

/** Without any one of these, a write could be missed or undone twice. An erased memory of an earlier turn does no harm. */
const NEEDED = ["run.started", "call.started", "call.finished", "call.late", "run.ended"];

export interface Survey {
  requester: Principal;
  writes: PastWrite[];
  /** The earliest first. Only the last can be under way. */
  undos: RelatedRun[];
}

/** What a finished run has left in the world, for a principal who may undo it. */
export async function survey(deps: AccessDeps, principal: Principal, runId: string): Promise<Survey> {
  requireWhole(requireRole(principal, runId, await findRun(deps.db, runId)));
  const related = await relatedRuns(deps.db, runId);
  requireEnded(runId, related);

  const logs = new Map<string, LoggedEvent[]>();
  for (const { runId: id } of related) {
    const events = await readEvents(deps.db, id);
    if (events.some((event) => event.type === "erased" && NEEDED.includes(event.was))) throw erased(runId, id);
    logs.set(
      id,
      events.filter((event) => event.type !== "erased"),
    );
  }
  const requester = eventsOf(logs.get(runId) ?? [], "run.started")[0]?.task.principal;
  if (!requester) throw erased(runId, runId);
  await requireLabel(deps, principal, runId);
  return {
    requester,
    writes: pastWrites(runId, logs, (step) => toolOfWrite(deps.settings, step)),
    undos: related.filter((each) => undoneRunOf(each.runId)),
  };
}

export function erased(runId: string, lost: string): FourfoldError {
  const what = lost === runId ? "Its content" : `The content of run ${lost}, which tells what became of its writes,`;
  return new FourfoldError("erased", `Run ${runId} cannot be undone. ${what} has been erased. Put it right by hand.`);
}

/** Having asked for something is no right to take it back: a customer could keep the goods and undo the payment. */
function requireRole(principal: Principal, runId: string, found: RunRecord | undefined): RunRecord {
  if (found && isAllowed(principal, [UNDOER])) return found;
  if (found?.principalId === principal.id) {
    throw new FourfoldError("forbidden", `Undoing a run takes the role "${UNDOER}". Ask someone who has it.`);
  }
  throw new FourfoldError("not_found", `There is no run ${runId} that you may undo. List yours with: fourfold runs`);
}

function requireWhole({ runId, parentId, result }: RunRecord): void {
  const refuse = (message: string): never => {
    throw new FourfoldError("cannot_undo", message);
  };
  if (undoneRunOf(runId)) refuse(`Run ${runId} is itself an undo. To have the work done again, ask for it again.`);
  // A later part may rest on an earlier one.
  const whole = parentId ?? callingRunOf(runId);
  if (whole !== runId) refuse(`Run ${runId} belongs to run ${whole}. Undo that one.`);
  if (result && result.runId !== runId) {
    refuse(`Run ${runId} only answered a question of run ${result.runId}. Undo that one.`);
  }
}

function requireEnded(runId: string, related: RelatedRun[]): void {
  const open = related.find((each) => !each.ended && !each.runId.startsWith(`${runId}.undo.`));
  if (!open) return;
  throw new FourfoldError(
    "not_ended",
    open.runId === runId
      ? `Run ${runId} has not ended (${open.status}). Cancel it, which undoes what it did, or let it end first.`
      : `Run ${open.runId}, which belongs to this one, has not ended (${open.status}). Decide its review, or recover it.`,
  );
}

/** The label holds the roles of each tool and workflow that the run used, and of all that it read. */
async function requireLabel(deps: AccessDeps, principal: Principal, runId: string): Promise<void> {
  if (isAdmin(principal)) return;
  const reviewRoles = (await stepRolesOf(deps.db, runId)).map((roles) => ({ roles }));
  if (await mayRead(principal, [...(await labelOf(deps, runId)), ...reviewRoles], deps.settings.state)) return;
  throw new FourfoldError(
    "forbidden",
    `Undoing run ${runId} also takes the roles of its tools, of its reviews and of all that it read. Ask an admin.`,
  );
}
