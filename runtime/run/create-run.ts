import { concealed } from "../../core/concealed.js";
import { describeError, type ErrorCode, FourfoldError } from "../../core/errors.js";
import type { EventBody, EventOf } from "../../core/events.js";
import type { Evidence, NewEvidence } from "../../core/evidence.js";
import { asStored, cleanText } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { Run } from "../../core/run.js";
import type { CheckpointSink } from "../../store/checkpoints/saver.js";
import type { CommitOptions } from "../../store/journal.js";

/** What a run writes to: the store's journal, or a scratch one. */
export interface RunJournal extends CheckpointSink {
  readonly runId: string;
  readonly events: readonly EventBody[];
  append(event: EventBody): unknown;
  commit(options?: Pick<CommitOptions, "alongside">): Promise<void>;
}

export interface RunSetting {
  principal: Principal;
  startedAt: Date;
  signal: AbortSignal;
  recording?: readonly EventBody[];
  shared?: Run["shared"];
  reportLate?: Run["reportLate"];
  commitOutcome?: Run["commitOutcome"];
  wait?: Run["wait"];
}

export function createRun(journal: RunJournal, setting: RunSetting): Run {
  const { recording } = setting;
  const events = <Type extends EventBody["type"]>(type: Type): EventOf<Type>[] => eventsOf(journal.events, type);
  const ledger = new Map<string, Evidence>();
  const byText = new Map<string, Evidence[]>();
  const enter = (entry: Evidence): void => {
    ledger.set(entry.id, entry);
    byText.set(placeOf(entry), [...(byText.get(placeOf(entry)) ?? []), entry]);
  };
  for (const event of eventsOf(recording ?? journal.events, "evidence.added")) enter(event.evidence);

  const observe = async <T>(key: string, look: () => T | Promise<T>): Promise<T> => {
    if (recording) return recorded(recording, key) as T;
    try {
      const value = asStored(await look());
      journal.append({ type: "observed", key, value });
      return value;
    } catch (thrown) {
      const error = concealed(thrown, { id: journal.runId, principal: setting.principal });
      journal.append({ type: "observed", key, error: describeError(error) });
      throw error;
    }
  };

  const addEvidence = (found: NewEvidence): Evidence => {
    const alike = byText.get(placeOf(found)) ?? [];
    const known = alike.find((entry) => isSame(entry, found));
    if (known) return known;
    const id = `e${ledger.size + 1}`;
    const { documentId = `evidence:${journal.runId}:${id}`, version = 1, start = 0 } = found;
    const evidence = asStored({ ...found, id, retrievedAt: new Date().toISOString(), documentId, version, start });
    enter(evidence);
    journal.append({ type: "evidence.added", evidence });
    return evidence;
  };

  const evidence = (id: string): Evidence => {
    const entry = ledger.get(id);
    if (!entry) throw new FourfoldError("internal", `The ledger of run ${journal.runId} has no entry ${id}.`);
    return entry;
  };

  return {
    shared: unshared,
    wait: unshared,
    find: finderOf(recording ?? journal.events),
    reportLate() {},
    commitOutcome: () => journal.commit(),
    ...setting,
    ...{ id: journal.runId, events, observe, addEvidence, evidence },
    log: (event) => void journal.append(event),
    commit: () => journal.commit(),
    async gather(key, find) {
      const ids = await observe(key, async () => (await find()).map((found) => addEvidence(found).id));
      return ids.map(evidence);
    },
  };
}

/** A journal that stores nothing, for a replay and for model calls that belong to no run. */
export function scratchJournal(runId: string): RunJournal {
  const events: EventBody[] = [];
  const append = (event: EventBody): number => events.push(asStored(event));
  return { runId, events, append, mayHaveCheckpoints: false, stage() {}, async commit() {} };
}

export function eventsOf<Type extends EventBody["type"]>(events: readonly EventBody[], type: Type): EventOf<Type>[] {
  return events.filter((event): event is EventOf<Type> => event.type === type);
}

export function awaitsDecision(events: readonly EventBody[]): boolean {
  return eventsOf(events, "review.opened").length > eventsOf(events, "review.closed").length;
}

/** Whether a run has reached the world or a person. */
export function hasActed(events: readonly EventBody[]): boolean {
  return events.some(({ type }) => type === "call.started" || type === "step.stopped" || type === "review.opened");
}

function unshared(): never {
  throw new FourfoldError("internal", "Only a stored run can wait, or reach shared state.");
}

/** A node that ran again after a crash observed twice, and the run went on from the later one. */
function recorded(recording: readonly EventBody[], key: string): unknown {
  const observed = eventsOf(recording, "observed").findLast((event) => event.key === key);
  if (!observed) throw new FourfoldError("replay_diverged", `The replay asks for "${key}", and the run never did.`);
  if (observed.error) throw new FourfoldError(observed.error.code as ErrorCode, observed.error.message);
  return observed.value;
}

/** Evidence that differs in this is not the same. The outputs of a long list often differ only in their titles. */
function placeOf({ kind, title = "", text }: NewEvidence): string {
  return cleanText(kind === "observation" ? `${title}\n${text}` : text);
}

/** The log only grows, so each event is indexed once. */
function finderOf(events: readonly EventBody[]): Run["find"] {
  const index = new Map<string, EventBody>();
  let read = 0;
  return <Type extends EventBody["type"]>(type: Type, key: string) => {
    for (const event of events.slice(read)) {
      if ("key" in event && !index.has(`${event.type} ${event.key}`)) index.set(`${event.type} ${event.key}`, event);
    }
    read = events.length;
    return index.get(`${type} ${key}`) as EventOf<Type> | undefined;
  };
}

function isSame(entry: Evidence, found: NewEvidence): boolean {
  const samePlace =
    found.documentId === undefined
      ? entry.source === found.source && (entry.title ?? "") === cleanText(found.title ?? "")
      : entry.documentId === found.documentId &&
        entry.version === (found.version ?? 1) &&
        entry.start === (found.start ?? 0);
  return samePlace && entry.kind === found.kind && entry.text === cleanText(found.text);
}
