import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "../../../core/page.js";
import type { Review } from "../../../core/review.js";
import type { StateEntry } from "../../../core/run.js";
import { connectToServer } from "../../../store/server.js";
import { atOnce } from "../measure.js";
import { eventually, type Fleet, kill, queueOrder, type Server } from "./fleet.js";

const CLIENTS = 8;

export interface SurvivalOptions {
  database: string;
  runs: number;
  /** Takes Postgres away from every process, and brings it back. */
  restart(): Promise<unknown>;
}

export interface Survival {
  accepted: number;
  stored: number;
  completed: number;
  /** Accepted runs that neither completed with their charge, nor were found by the reviewer to have made none. */
  lost: number;
  chargesRepeated: number;
  /** The shared counter, to which every run adds one. */
  counted: number;
  takenOver: number;
  reviewed: number;
  auditVerifies: boolean;
  seconds: number;
}

/**
 * Two servers accept orders and two workers run them. One worker is killed a quarter of the way through, and Postgres
 * is restarted halfway, just as the last third of the orders arrives. A charge that was cut off is never made again:
 * it waits for a reviewer, whom this plays, truthfully, by looking at the charges.
 */
export async function survival(fleet: Fleet, { database, runs, restart }: SurvivalOptions): Promise<Survival> {
  const [first, second, doomed] = await Promise.all([
    fleet.server("--no-worker"),
    fleet.server("--no-worker"),
    fleet.worker(),
    fleet.worker(),
  ]);
  const file = join(fleet.folder, "charges");
  const charges = (): number[] =>
    existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean).map(Number) : [];
  const accepted = new Map<string, number>();
  const submit = (from: number, to: number): Promise<void> =>
    atOnce(CLIENTS, to - from, async (index) => {
      accepted.set(await queueOrder(index % 2 ? first : second, from + index), from + index);
    });

  const began = performance.now();
  const early = Math.ceil((runs * 2) / 3);
  await Promise.all([submit(0, early), eventually(() => charges().length >= runs / 4).then(() => kill(doomed))]);
  await eventually(() => charges().length >= runs / 2);
  await Promise.all([restart(), submit(early, runs)]);

  const db = connectToServer(database);
  try {
    const unfinished = "select from fourfold.runs where status in ('queued', 'running') limit 1";
    await eventually(async () => (await db.query(unfinished)).length === 0, 250);
    const seconds = Math.round((performance.now() - began) / 100) / 10;
    const { uncharged, reviewed } = await decideDoubts(first, (runId) => charges().includes(accepted.get(runId) ?? -1));

    const rows = await db.query<{ id: string; status: string }>("select id, status from fourfold.runs");
    const completed = new Set(rows.filter(({ status }) => status === "completed").map(({ id }) => id));
    const charged = new Set(charges());
    const isAccountedFor = ([runId, order]: [string, number]): boolean =>
      charged.has(order) ? completed.has(runId) : uncharged.has(runId);
    const { items } = await second.json<Page<StateEntry>>("/v1/state/load");
    const takeovers = await db.query("select distinct run_id from fourfold.audit_log where type = 'run.queued'");
    return {
      accepted: accepted.size,
      stored: rows.length,
      completed: completed.size,
      lost: [...accepted].filter((entry) => !isAccountedFor(entry)).length,
      chargesRepeated: charges().length - charged.size,
      counted: Number(items[0]?.value),
      takenOver: takeovers.length,
      reviewed,
      auditVerifies: (await second.json<{ ok: boolean }>("/v1/audit/verify", {})).ok,
      seconds,
    };
  } finally {
    await db.close();
  }
}

/** Gives the runs whose charge turned out not to have been made. */
async function decideDoubts(
  server: Server,
  wasCharged: (runId: string) => boolean,
): Promise<{ uncharged: Set<string>; reviewed: number }> {
  const uncharged = new Set<string>();
  const { items } = await server.json<Page<Review>>("/v1/reviews?limit=1000");
  const doubts = items.filter(({ kind }) => kind === "unknown_outcome");
  for (const { id, runId } of doubts) {
    const decision = wasCharged(runId) ? "approve" : "reject";
    await server.json(`/v1/reviews/${id}/decision`, { decision }, { Authorization: `Bearer ${server.reviewerToken}` });
    if (decision === "reject") uncharged.add(runId);
  }
  return { uncharged, reviewed: doubts.length };
}
