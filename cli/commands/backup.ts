import { existsSync } from "node:fs";
import type { Command } from "commander";
import { FourfoldError } from "../../core/errors.js";
import type { Database } from "../../store/database.js";
import { DEFAULT_DATABASE, isFolder } from "../../store/location.js";
import type { GlobalFlags } from "../flags.js";
import { loadConfig } from "../load-config.js";
import { oneLine, showStatus } from "../terminal.js";
import { output } from "../with-app.js";

type Place = { database: string; schema?: string };

export function addBackup(program: Command): void {
  program
    .command("backup")
    .description("write the whole database, as of one moment, to a file")
    .argument("<file>")
    .action(async (file: string, _: object, command: Command) => {
      const { backUp } = await import("../../store/backup/back-up.js");
      const place = await placeOf(command);
      if (isFolder(place.database) && !existsSync(place.database)) {
        throw new FourfoldError("not_found", `There is no database in ${place.database}. Name yours with --database.`);
      }
      output(command, await withDatabase(place, (db) => backUp(db, file)), ({ rows }) =>
        oneLine(`Wrote ${rows} rows to ${file}. The signing key is not in it: keep a copy of that too.`),
      );
    });

  program
    .command("restore")
    .description("load a backup into an empty database, embedded or on a server")
    .argument("<file>")
    .action(async (file: string, _: object, command: Command) => {
      const { restore } = await import("../../store/backup/restore.js");
      output(command, await withDatabase(await placeOf(command), (db) => restore(db, file)), ({ rows, createdAt }) =>
        oneLine(`Restored ${rows} rows, as of ${createdAt}. Check them with: fourfold audit verify`),
      );
    });
}

async function placeOf(command: Command): Promise<Place> {
  const { database = DEFAULT_DATABASE, schema } = await loadConfig(command.optsWithGlobals<GlobalFlags>());
  return { database, schema };
}

/** Not through `withApp`: closing a Fourfold seals its log, and a restore may come before its key does. */
async function withDatabase<T>({ database, schema }: Place, work: (db: Database) => Promise<T>): Promise<T> {
  const { openDatabase } = await import("../../store/open.js");
  showStatus("Copying…");
  const db = await openDatabase(database, schema);
  return work(db).finally(() => db.close());
}
