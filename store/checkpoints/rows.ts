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

/**
 * The parts of a WITH that insert `CheckpointRows`, given as JSON in `parameter`. They write for the thread that the
 * statement's `thread (id)` names, and nothing when that is empty, which is how a lease fences them.
 */
export function insertRows(parameter: string): string {
  const rows = (field: keyof CheckpointRows, table: string): string =>
    `thread, jsonb_populate_recordset(null::fourfold.${table}, ${parameter}::jsonb -> '${field}') r`;
  return `
    new_checkpoints as (
      insert into fourfold.checkpoints
      select thread.id, r.namespace, r.id, r.parent_id, r.checkpoint, r.metadata from ${rows("checkpoints", "checkpoints")}
      on conflict (thread_id, namespace, id) do update set checkpoint = excluded.checkpoint, metadata = excluded.metadata
    ), new_values as (
      insert into fourfold.checkpoint_values
      select thread.id, r.namespace, r.channel, r.version, r.type, r.value from ${rows("values", "checkpoint_values")}
      on conflict do nothing
    ), new_writes as (
      insert into fourfold.checkpoint_writes
      select thread.id, r.namespace, r.checkpoint_id, r.task_id, r.idx, r.task_path, r.channel, r.type, r.value
      from ${rows("writes", "checkpoint_writes")}
      -- A negative index marks an error, an interrupt or a resume, of which the latest counts.
      on conflict (thread_id, namespace, checkpoint_id, task_id, idx)
      do update set channel = excluded.channel, type = excluded.type, value = excluded.value where excluded.idx < 0
    )`;
}

/** The parts of a WITH that delete everything of the statement's `thread (id)`. */
export const DELETE_ROWS: string = ["checkpoints", "checkpoint_values", "checkpoint_writes"]
  .map((table) => `old_${table} as (delete from fourfold.${table} where thread_id = (select id from thread))`)
  .join(", ");
