// Which process may drive a run, while processes with different configs share a database. A run's log names the config
// that accepted it or last drove it. A process with an older config, which lacks what the run needs, leaves it alone.
import { FourfoldError } from "../../core/errors.js";
import type { LoggedEvent } from "../../core/events.js";
import { isBuiltIn, type Route } from "../../core/route.js";
import type { Task } from "../../core/task.js";
import type { Journal } from "../../store/journal.js";
import type { Settings } from "../options.js";
import { eventsOf, hasActed } from "../run/create-run.js";
import type { Config, Configs, Definition } from "./configs.js";
import { workerOptionsSchema } from "./worker-options.js";

export interface HandoverDeps {
  settings: Pick<Settings, "worker">;
  configs: Configs;
}

/** Why a run is not for this process. */
export interface Lack {
  error: FourfoldError;
  /** The same for runs that every process would judge alike. */
  group: string;
  /** The live configs that could drive it. */
  takers: Config[];
}

type Named = Pick<Definition, "kind" | "name">;
type Choice = Partial<Pick<Route, "pattern" | "workflow" | "parts">>;

/** Of two definitions, the newer has the higher version ("1.10" is above "1.9"), or else the config that came later. */
const VERSIONS = new Intl.Collator("en", { numeric: true });

/** Undefined if this process may drive the run. */
export async function lackFor({ configs }: HandoverDeps, events: readonly LoggedEvent[]): Promise<Lack | undefined> {
  const [started] = eventsOf(events, "run.started");
  const originId = events.flatMap((event) => ("config" in event && event.config) || []).at(-1);
  if (!started || originId === configs.id) return undefined;

  const all = await configs.around(originId);
  const origin = all.find(({ id }) => id === originId);
  const rank = all.find(({ id }) => id === configs.id)?.rank ?? Number.POSITIVE_INFINITY;
  const missing = missingFrom({ definitions: configs.definitions, rank }, origin, started.task, events);
  if (!missing) return undefined;

  const what = `${missing.kind} ${missing.name}${missing.version === undefined ? "" : ` at version ${missing.version}`}`;
  const message = `The run needs the ${what} of another config than this process has. Use a process with that config.`;
  return {
    error: new FourfoldError("config_outdated", message),
    group: `${originId} ${what}`,
    takers: all.filter((config) => config.live && !missingFrom(config, origin, started.task, events)),
  };
}

/**
 * Refuses to decide or cancel a run that this process could not carry on or undo. Any process can end one that has done
 * nothing. Call it before the commit, so that the caller can simply try another server.
 */
export async function requireConfigFor(deps: HandoverDeps, events: readonly LoggedEvent[]): Promise<void> {
  const lack = isUnderWay(events) && (await lackFor(deps, events));
  if (lack) throw lack.error;
}

/** Makes a dead letter of a run that has waited `worker.handoverMs` for a process that knows it, and says if it did. */
export async function parkIfOverdue({ settings }: HandoverDeps, journal: Journal, { error }: Lack): Promise<boolean> {
  const { handoverMs } = workerOptionsSchema.parse(settings.worker ?? {});
  if (Date.now() - Date.parse(journal.events.at(-1)?.at ?? "") < handoverMs) return false;
  journal.append({ type: "run.parked", error: { code: error.code, message: error.message }, attempts: 0 });
  await journal.commit({ status: "queued" });
  return true;
}

function missingFrom(
  config: Pick<Config, "definitions" | "rank">,
  origin: Config | undefined,
  task: Task,
  events: readonly LoggedEvent[],
): Definition | undefined {
  const own = ({ kind, name }: Named): Definition | undefined =>
    config.definitions.find((each) => each.kind === kind && each.name === name);
  const choice: Choice = eventsOf(events, "run.routed").at(-1)?.route ?? task.route ?? { pattern: task.pattern };
  const underWay = isUnderWay(events);

  const unknown = underWay ? undefined : namedBy(task, choice).find((named) => !own(named));
  if (unknown) return unknown;
  // Once its config is gone, a run that is under way asks a reviewer about the change. A redrive has a person's word.
  const redriven = eventsOf(events, "run.queued").some(({ cause }) => cause === "redrive");
  if (!origin || (!origin.live && (underWay || redriven))) return undefined;

  return origin.definitions.find((theirs) => {
    const ours = own(theirs);
    if (!mayNeed(task, choice, theirs) || (ours && ours.fingerprint === theirs.fingerprint)) return false;
    return ((ours && VERSIONS.compare(theirs.version ?? "", ours.version ?? "")) || origin.rank - config.rank) > 0;
  });
}

/** What a compound run has done stands in the logs of its parts. */
function isUnderWay(events: readonly LoggedEvent[]): boolean {
  return hasActed(events) || eventsOf(events, "run.routed").some(({ route }) => route.parts);
}

function namedBy({ goal }: Task, { pattern, workflow }: Choice): Named[] {
  const named: Named[] = workflow === undefined ? [] : [{ kind: "workflow", name: workflow }];
  if (pattern && !isBuiltIn(pattern)) named.push({ kind: "pattern", name: pattern });
  return goal === undefined ? named : [...named, { kind: "goal", name: goal }];
}

/** A request that has not been routed yet may turn out to need anything. */
function mayNeed(task: Task, { pattern, workflow, parts }: Choice, definition: Named): boolean {
  if (task.undo) {
    // A write of no workflow may be any pattern's.
    return task.undo.writes.some(({ step }) =>
      definition.kind === "pattern" ? !step.workflow : [step.tool, step.workflow].includes(definition.name),
    );
  }
  if (parts) return parts.some((part) => mayNeed(task, part, definition));
  if (definition.kind === "goal") return definition.name === task.goal;
  if (definition.kind === "pattern") return (pattern ?? definition.name) === definition.name;
  if (definition.kind === "tool") return (pattern ?? "planner") === "planner";
  return (
    pattern === "planner" ||
    ((pattern ?? "executor") === "executor" && (workflow ?? definition.name) === definition.name)
  );
}
