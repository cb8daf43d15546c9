import type { Result } from "../../core/result.js";
import type { Review, ReviewRequest } from "../../core/review.js";
import { type Cluster, startCluster } from "./cluster.js";
import { configure } from "./config.js";
import type { History } from "./history.js";
import type { Host } from "./host.js";
import type { Schedule } from "./schedule.js";
import type { Scheduler } from "./scheduler.js";
import { type Case, createWorld, type World } from "./world.js";

/** A run as the database has it. */
export interface StoredRun {
  runId: string;
  order: Case;
  /** The run whose late outcome it records. */
  follows: string | null;
  ended: boolean;
  /** Its lease has lapsed, or its review has expired. */
  overdue: boolean;
  parked: boolean;
  reviewId: string | null;
  kind: ReviewRequest["kind"] | null;
}

/** All that one schedule is played with. */
export interface Stage {
  schedule: Schedule;
  scheduler: Scheduler;
  host: Host;
  history: History;
  world: World;
  cluster: Cluster;
  workers: boolean;
  /** What callers were told, and by which release where that one must have started the run. */
  told: { runId: string; result?: Result; release?: number }[];
  /** The reviews that staff have seen. */
  reviews: Review[];
  /** Starts something that a person does. The schedule does not end before it has. */
  spawn(task: () => Promise<unknown>): void;
  isQuiet(): boolean;
  /** Looks into the database directly, so that watching meets no outage. */
  runs(): Promise<StoredRun[]>;
}

const RUNS = `
  select r.id as "runId", r.ended_at is not null as ended, v.id as "reviewId", l.type = 'run.parked' as parked,
         (r.status = 'running' and (r.lease_token is null or r.lease_until < now())) or v.expires_at <= now() as overdue,
         p.body::json #>> '{task,late,runId}' as follows, v.kind,
         -- A run that asks outside any conversation begins one under its own id.
         coalesce((select body from fourfold.payloads where run_id = r.conversation_id and seq = 1), p.body) as about
  from fourfold.runs r join fourfold.audit_log l on l.run_id = r.id and l.seq = r.seq
  join fourfold.payloads p on p.run_id = r.id and p.seq = 1
  left join fourfold.reviews v on v.run_id = r.id and v.status = 'open'
  order by r.id`;

export function setStage(schedule: Schedule, scheduler: Scheduler, host: Host, history: History): Stage {
  const outside = scheduler.current;
  const workers =
    schedule.workers ||
    schedule.orders.some(({ way }) => ["enqueue", "publish", "file"].includes(Object(way).by ?? way.kind));
  const world = createWorld(schedule.orders, scheduler, history, () => cluster);
  const optionsOf = configure(schedule, world, history);
  const cluster = startCluster({ schedule, scheduler, host, history, workers, optionsOf });
  let busy = 0;

  return {
    ...{ schedule, scheduler, host, history, world, cluster, workers, told: [], reviews: [] },
    spawn(task) {
      busy++;
      scheduler.after(0, () => void task().then(() => busy--), outside);
    },
    isQuiet: () => busy === 0 && world.isIdle() && cluster.isWell(),
    async runs() {
      const rows = await scheduler.alone(() => host.query<Omit<StoredRun, "order"> & { about: string }>(RUNS));
      return rows.map(({ about, ...run }) => ({
        ...run,
        order: world.caseOf(Number(about.match(/order\W+(\d{4})/)?.[1])),
      }));
    },
  };
}
