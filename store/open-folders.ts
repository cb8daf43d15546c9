// A folder has one PGlite, so all who open it in one process share that: two schemas, or a module that a development
// server has loaded again. The list hangs on `globalThis`, since such a server may load this file again too.
import { FourfoldError } from "../core/errors.js";
import type { Database } from "./database.js";

interface OpenFolder {
  opening: Promise<Database>;
  users: number;
}

const KEY = Symbol.for("fourfold.folders.1");
const shared: typeof globalThis & { [KEY]?: Map<string, OpenFolder> } = globalThis;

/** The database stays open until the last of its users has closed it. */
export async function openOnce(folder: string, open: () => Promise<Database>): Promise<Database> {
  shared[KEY] ??= new Map();
  const folders = shared[KEY];
  const entry = folders.get(folder) ?? { opening: open(), users: 0 };
  const isFirst = !folders.has(folder);
  folders.set(folder, entry);
  entry.users++;
  const forget = (): void => {
    if (folders.get(folder) === entry) folders.delete(folder);
  };
  const db = await entry.opening.catch((error) => {
    forget();
    throw error;
  });
  // A way through another process ends when that process does, so each later user finds their own.
  if (!db.share) forget();
  const loan = lend(db, async () => {
    if (--entry.users > 0) return;
    forget();
    await db.close();
  });
  return isFirst ? loan : { ...loan, share: undefined };
}

/** Once closed, a loan refuses everything as a closed database does, and hears nothing more. */
export function lend(db: Database, giveBack: () => unknown): Database {
  const subscriptions = new Set<() => void>();
  let closing: Promise<void> | undefined;
  const whileOpen = <T>(work: () => Promise<T>): Promise<T> =>
    closing ? Promise.reject(new FourfoldError("closed", "The database is closed. Create a new Fourfold.")) : work();
  const close = async (): Promise<void> => {
    // Statements take turns, so this one waits for all that are under way.
    await db.query("select").catch(() => {});
    for (const stop of subscriptions) stop();
    await giveBack();
  };
  return {
    ...db,
    query: (sql, params, options) => whileOpen(() => db.query(sql, params, options)),
    exec: (sql) => whileOpen(() => db.exec(sql)),
    transaction: (work) => whileOpen(() => db.transaction(work)),
    async listen(channel, listener) {
      const stop = await whileOpen(() => db.listen(channel, listener));
      subscriptions.add(stop);
      return () => {
        if (subscriptions.delete(stop)) stop();
      };
    },
    close() {
      closing ??= close();
      return closing;
    },
  };
}
