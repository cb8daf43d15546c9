import { randomUUID } from "node:crypto";
import type { Queryable } from "../../store/database.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { type Accept, withQueue } from "../queue/enqueue.js";
import { submissionsOf } from "../triggers/submission.js";
import { STATE_CHANNEL } from "./changes.js";
import { valueFrom, valueText } from "./value-text.js";
import { type Writer, writeAs } from "./writer.js";

export interface Change {
  scope: string;
  key: string;
  next(current: unknown): unknown;
  /** The new value owes nothing to the old one, nor to those who wrote that. */
  replaces: boolean;
}

/** Commits a change together with the runs that it triggers, and gives the new value. A repeat gives the first one's. */
export async function changeEntry(deps: QueueDeps, writer: Writer, change: Change): Promise<unknown> {
  const { scope, key } = change;
  const id = writer.call?.idOf("state", scope, key) ?? randomUUID();
  const triggers = deps.settings.triggers.filter(
    ({ on }) => "state" in on && on.state === scope && (on.key ?? key) === key,
  );

  const apply = async (tx: Queryable, accept?: Accept): Promise<string | null> => {
    // Writes to one scope take turns, so its versions are committed in order, and a watcher can never skip one.
    await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.state'), hashtext($1))", [scope]);
    const [{ before, repeated, result } = UNSEEN] = await tx.query<typeof UNSEEN>(READ, [scope, key, id]);
    if (repeated) return result;

    const after = valueText(change.next(valueFrom(before)));
    await record(tx, writer, { ...change, id, before, after });
    if (after === before) return after;
    const event = { key, data: valueFrom(after), previous: valueFrom(before) };
    for (const submission of submissionsOf(deps.settings, triggers, event, writer)) await accept?.(submission);
    return after;
  };

  const text = await writeAs(deps, writer, (fence) => {
    const work = (tx: Queryable, accept?: Accept): Promise<string | null> => fence(tx).then(() => apply(tx, accept));
    // State that nothing listens to does without the queue, and so without loading it.
    return triggers.length > 0 ? withQueue(deps, work) : deps.db.transaction(work);
  });
  return valueFrom(text);
}

const UNSEEN: { before: string | null; repeated: boolean; result: string | null } = {
  before: null,
  repeated: false,
  result: null,
};

const READ = `
  select (select value from fourfold.state where scope = $1 and key = $2) as before,
         exists (select from fourfold.state_writes where id = $3) as repeated,
         (select result from fourfold.state_writes where id = $3) as result`;

/** A write that leaves the value as it was is still recorded, or its repeat could change a later value. */
async function record(
  tx: Queryable,
  { principalId, call }: Writer,
  { scope, key, id, replaces, before, after }: Change & { id: string; before: string | null; after: string | null },
): Promise<void> {
  await tx.query(
    `with next as (select nextval('fourfold.state_versions') as version),
     write as (
       insert into fourfold.state_writes (id, run_id, principal_id, scope, key, version, result)
       select $4, $5::text, $6, $1::text, $2::text, version, case when $5::text is not null then $3::text end from next
     ), entry as (
       insert into fourfold.state as s (scope, key, value, version, since)
       select $1::text, $2::text, $3::text, version, version from next where $7
       on conflict (scope, key) do update
       set value = excluded.value, version = excluded.version, since = case when $8 then excluded.since else s.since end
       returning scope
     )
     select pg_notify('${STATE_CHANNEL}', scope) from entry`,
    [
      scope,
      key,
      after,
      id,
      call?.runId ?? null,
      principalId,
      after !== before,
      replaces || before === null || after === null,
    ],
  );
}
