import type { Queryable } from "../database.js";

/** What one commit writes for a thread. */
export interface CheckpointRows {
  checkpoints: { namespace: string; id: string; parent_id?: string; checkpoint: string; metadata: string }[];
  values: ({ namespace: string; channel: string; version: string } & Serialised)[];
  writes: ({
    namespace: string;
    checkpoint_id: string;
    task_id: string;
    idx: number;
    task_path: string;
    channel: string;
  } & Serialised)[];
}

export interface Serialised {
  type: string;
  value: string;
}

export function noRows(): CheckpointRows {
  return { checkpoints: [], values: [], writes: [] };
}

/** Joins rows that wait for one commit, leaving out what the later ones make needless for a resume. */
export function supersede(earlier: CheckpointRows, later: CheckpointRows): CheckpointRows {
  const checkpoints = [
    ...earlier.checkpoints.filter((old) => !later.checkpoints.some((row) => row.namespace === old.namespace)),
    ...later.checkpoints,
  ];
  const values = [
    ...earlier.values.filter(
      (old) => !later.values.some((row) => row.namespace === old.namespace && row.channel === old.channel),
    ),
    ...later.values,
  ];
  // A task's writes arrive together, and a later set replaces an earlier one.
  const sameTask = (old: CheckpointRows["writes"][number]): boolean =>
    later.writes.some((row) => row.task_id === old.task_id && row.idx === old.idx);
  const writes = [...earlier.writes.filter((old) => !sameTask(old)), ...later.writes].filter(
    (write) => !checkpoints.some((row) => row.namespace === write.namespace && row.id > write.checkpoint_id),
  );
  return { checkpoints, values, writes };
}

export async function dropCheckpoints(db: Queryable, threadId: string): Promise<void> {
  await db.query("select fourfold.drop_checkpoints($1)", [threadId]);
}
