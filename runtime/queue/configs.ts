import { fingerprint } from "../../core/json.js";
import type { Database } from "../../store/database.js";
import { toolFingerprint } from "../../workflows/identity.js";
import type { Settings } from "../options.js";
import { handoverInterval, workerOptionsSchema } from "./worker-options.js";

/** Something in a config that a run may need. A tool is one of the planner's. */
export interface Definition {
  kind: "workflow" | "tool" | "goal" | "pattern";
  name: string;
  fingerprint?: string;
  version?: string;
}

export interface Config {
  id: string;
  definitions: Definition[];
  /** Higher for a newer config. */
  rank: number;
  /** Whether a process, or a worker, has had it within `worker.handoverMs`. */
  live: boolean;
  working: boolean;
}

/** This process's config among the others that share its database, as during a rolling deploy. */
export interface Configs {
  readonly id: string;
  readonly definitions: Definition[];
  /** This one, the one with this id, and all that are live. */
  around(id: string | undefined): Promise<Config[]>;
  announceWorker(): Promise<void>;
  close(): void;
}

export async function openConfigs(db: Database, settings: Settings): Promise<Configs> {
  const definitions = definitionsOf(settings);
  const id = fingerprint(definitions).slice(0, 16);
  const { handoverMs } = workerOptionsSchema.parse(settings.worker ?? {});
  const announce = async (working: boolean): Promise<void> => {
    await db.query(ANNOUNCE, [id, JSON.stringify(definitions), handoverMs, working]);
  };
  // A process that may only read, such as an auditor's, drives no run. One that lost the database tries again.
  const announceQuietly = (): Promise<void> => announce(false).catch(() => {});
  await announceQuietly();
  // The embedded database has no rolling deploys: its process stops before the next one starts.
  const shared = db.host === "server";
  const timer = shared ? setInterval(announceQuietly, handoverInterval(handoverMs)).unref() : undefined;

  return {
    id,
    definitions,
    async around(other) {
      const rows = await db.query<Omit<Config, "definitions"> & { definitions: string }>(
        `select id, definitions, row_number() over (order by first_seen, id) as rank, $3 and live_until > now() as live,
                $3 and coalesce(working_until > now(), false) as working
         from fourfold.configs where id in ($1, $2) or live_until > now()`,
        [id, other ?? id, shared],
      );
      return rows.map((row) => ({ ...row, definitions: JSON.parse(row.definitions) }));
    },
    announceWorker: () => announce(true),
    close: () => clearInterval(timer),
  };
}

const ANNOUNCE = `
  with lapse as (select now() + $3::float8 * interval '1 millisecond' as at)
  insert into fourfold.configs as c (id, definitions, live_until, working_until)
  select $1, $2, at, case when $4 then at end from lapse
  on conflict (id) do update set live_until = greatest(c.live_until, excluded.live_until),
                                 working_until = greatest(c.working_until, excluded.working_until)`;

function definitionsOf({ workflows, tools, goals, patterns }: Settings): Definition[] {
  const definitions: Definition[] = [
    ...workflows.map(
      ({ name, fingerprint, version }): Definition => ({
        kind: "workflow",
        name,
        fingerprint,
        version: version?.toString(),
      }),
    ),
    ...tools.map((tool): Definition => ({ kind: "tool", name: tool.name, fingerprint: toolFingerprint(tool) })),
    ...patterns.map(
      ({ name, tools = [] }): Definition => ({
        kind: "pattern",
        name,
        fingerprint: fingerprint(tools.map(toolFingerprint)),
      }),
    ),
    ...Object.keys(goals).map((name): Definition => ({ kind: "goal", name })),
  ];
  return definitions.sort((a, b) => (a.kind + a.name < b.kind + b.name ? -1 : 1));
}
