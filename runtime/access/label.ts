import { SEARCH_TOOL } from "../../agents/planner/search-tool.js";
import { FourfoldError } from "../../core/errors.js";
import { canonicalJson } from "../../core/json.js";
import { type Label, labelOfRoles, mayRead } from "../../core/label.js";
import { ADMIN, isAdmin, type Principal } from "../../core/principal.js";
import { callingRunOf } from "../../core/undo.js";
import type { Database } from "../../store/database.js";
import { type Intake, type IntakeFilter, readIntake, runsAboveRoles } from "../../store/intake.js";
import { withNested } from "../../workflows/flow.js";
import type { Tool } from "../../workflows/tool.js";
import { allTools, type Settings } from "../options.js";

export interface AccessDeps {
  db: Database;
  settings: Pick<Settings, "tools" | "workflows" | "patterns" | "sources" | "triggers" | "state">;
}

interface LabelFilter extends IntakeFilter {
  /** A workflow's roles guard what it gives from other runs' readers. They do not shut out the reviewers of its own run. */
  forReview?: boolean;
}

/**
 * What a reader of the run must meet. It is worked out from the log and today's config, so an old run has one too.
 * A passage takes one of its document's roles, and a tool's output or a source's record one of the tool's or source's.
 * A scope of the state takes a yes from `state.mayRead`, and another run's content takes that run's label.
 */
export async function labelOf({ db, settings }: AccessDeps, runId: string, filter: LabelFilter = {}): Promise<Label> {
  const isOwnWorkflow = (each: Intake): boolean =>
    (each.kind === "workflow" || each.kind === "pattern") && callingRunOf(runId) === each.runId;
  const restrictions = (await readIntake(db, runId, filter))
    .filter((each) => !(filter.forReview && isOwnWorkflow(each)))
    .flatMap((each) => restrictionsOf(settings, each));
  return [...new Map(restrictions.map((each) => [canonicalJson(each), each])).values()];
}

/** For a reviewer of the run. */
export async function mayReadRun(
  deps: AccessDeps,
  principal: Principal,
  runId: string,
  filter?: IntakeFilter,
): Promise<boolean> {
  return (
    isAdmin(principal) ||
    mayRead(principal, await labelOf(deps, runId, { ...filter, forReview: true }), deps.settings.state)
  );
}

/**
 * Of a principal's own runs, those that it may no longer read, in the order given. A run takes in only what its roles
 * allow, so the label matters once one of them is gone. What a run that is under way will take in is not known yet.
 */
export async function* closedRuns(deps: AccessDeps, owner: Principal, runIds: string[]): AsyncGenerator<string> {
  if (isAdmin(owner) || runIds.length === 0) return;
  for (const { id, status } of await runsAboveRoles(deps.db, runIds, owner.roles)) {
    const isUnderWay = status === "queued" || status === "running";
    if (isUnderWay || !(await mayRead(owner, await labelOf(deps, id), deps.settings.state))) yield id;
  }
}

export async function mayReadOwn(deps: AccessDeps, owner: Principal, runId: string): Promise<boolean> {
  return (await closedRuns(deps, owner, [runId]).next()).done === true;
}

export async function requireReadable(deps: AccessDeps, owner: Principal, runId: string): Promise<void> {
  if (await mayReadOwn(deps, owner, runId)) return;
  throw new FourfoldError(
    "forbidden",
    `Run ${runId} was made with roles that you no longer hold, and may draw on what they allow. Ask an admin for it.`,
  );
}

export function toolsNamed(settings: AccessDeps["settings"], name: string): Tool[] {
  return allTools(settings).filter((tool) => tool.name === name);
}

function restrictionsOf(settings: AccessDeps["settings"], { kind, value, held }: Intake): Label {
  // What has been erased, or has left the config, may have needed any role of the run that took it in.
  const unknown = labelOfRoles(held ?? [ADMIN]);
  const rolesOf = (named: readonly Pick<Tool, "roles">[]): Label =>
    named.length === 0 ? unknown : named.flatMap(({ roles }) => (roles?.length ? [{ roles }] : []));
  switch (kind) {
    case "document":
      return [{ roles: value }];
    case "tool": {
      const tools = toolsNamed(settings, value);
      // The passages that it finds bring their own roles.
      return tools.length === 0 && value === SEARCH_TOOL ? [] : rolesOf(tools);
    }
    case "workflow":
      return rolesOf(settings.workflows.filter(({ name }) => name === value).flatMap(withNested));
    case "pattern":
      return rolesOf(settings.patterns.filter(({ name }) => name === value));
    case "source":
      return rolesOf(settings.sources.filter(({ name }) => name === value));
    case "scope":
      return [{ scope: value }];
    case "trigger":
      return settings.triggers.flatMap(({ name, on }) =>
        name === value && "state" in on ? [{ scope: on.state }] : [],
      );
    case "label":
      return value;
    case "erased":
      return unknown;
  }
}
