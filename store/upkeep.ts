// The embedded database has none of a server's background processes, so this does their work.
import type { Database } from "./database.js";

export interface UpkeepLimits {
  /** Transactions between two vacuums of a table. A run takes about three. */
  transactions: number;
  /** Bytes of write-ahead log between two checkpoints. */
  walBytes: number;
}

const LIMITS: UpkeepLimits = { transactions: 10_000, walBytes: 64 * 2 ** 20 };

/**
 * Without a vacuum, the room of every dropped checkpoint, finished job and erased payload stays taken. Without a
 * checkpoint, the write-ahead log grows until the process closes, and a crash has all of it to replay. The database
 * itself says what is due, so commands that each make a single run get there too.
 */
export async function keepUp(db: Database, { transactions, walBytes }: UpkeepLimits = LIMITS): Promise<void> {
  if (db.host !== "embedded") return;
  const due = await db.query<{ chore: string }>(
    `select 'vacuum (freeze) ' || oid::regclass as chore from pg_class
     where relnamespace::regnamespace::text !~ '^(pg_|information_schema$)' and relkind = 'r' and age(relfrozenxid) >= $1
     union all
     select 'checkpoint' from pg_control_checkpoint() where pg_current_wal_lsn() - redo_lsn >= $2`,
    [transactions, walBytes],
  );
  // One at a time, so that runs get their turns on the one connection in between.
  for (const { chore } of due) await db.query(chore);
}
