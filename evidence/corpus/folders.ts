import { type Labels, storedLabels } from "../../core/labels.js";
import type { Database, Queryable } from "../../store/database.js";
import { moveFolder } from "./move-folder.js";

/** What ingest remembers of folders. A folder's path ends in its separator, and none of this heeds roles. */
export interface Folders {
  /** Gives folders the roles that their new files will have, in place of those of any folder inside. */
  setRoles(folders: string[], roles: string[]): Promise<void>;
  /** The roles of the nearest folder that was given any, by origin. */
  roles(origins: string[]): Promise<Map<string, string[]>>;
  /** Gives labels to folders, in place of those of anything inside, and to files. */
  setLabels(paths: { folders: string[]; files: string[] }, labels: Labels): Promise<void>;
  /** The labels that each file was given, or else the nearest folder, by origin. */
  labels(origins: string[]): Promise<Map<string, Labels>>;
  /** Records what the file system calls each folder. */
  setIdentities(identities: Map<string, string>): Promise<void>;
  /** The folders that have had one of these identities, by path. */
  identifiedAs(identities: string[]): Promise<Map<string, string>>;
  /**
   * Gives the documents of the files under `from` their origins under `to`, unless a file there has documents already.
   * With `only`, just those files move. The roles and labels of `from`, inherited ones too, apply to `to`, unless
   * that has its own. Documents that must take other roles there are retired, to be stored again. Returns the roles
   * that the destination sets, by new origin.
   */
  move(from: string, to: string, only?: string[]): Promise<Map<string, string[]>>;
}

export function createFolders(db: Database): Folders {
  return {
    setRoles: (folders, roles) => setRoles(db, folders, roles),
    roles: (origins) =>
      mapOf(
        db,
        `select distinct on (origin) origin as key, roles as value
         from unnest($1::text[]) origin join fourfold.folder_roles on origin ^@ folder
         order by origin, length(folder) desc`,
        origins,
      ),
    setLabels: (paths, labels) => setLabels(db, paths, labels),
    labels: (origins) => labelsOf(db, origins),
    async setIdentities(identities) {
      await db.query(
        `insert into fourfold.folders as f select * from unnest($1::text[], $2::text[]) order by 1
         on conflict (folder) do update set identity = excluded.identity where f.identity <> excluded.identity`,
        [[...identities.keys()], [...identities.values()]],
      );
    },
    identifiedAs: (identities) =>
      mapOf(
        db,
        "select folder as key, identity as value from fourfold.folders where identity = any($1::text[]) order by 1",
        identities,
      ),
    move: (from, to, only) => db.transaction((tx) => moveFolder(tx, from, to, only)),
  };
}

async function mapOf<Value>(db: Queryable, sql: string, keys: string[]): Promise<Map<string, Value>> {
  const rows = await db.query<{ key: string; value: Value }>(sql, [keys]);
  return new Map(rows.map(({ key, value }) => [key, value]));
}

/** Each beginning of an origin is looked up by key, as a library may have labelled as many files as it holds. */
async function labelsOf(db: Queryable, origins: string[]): Promise<Map<string, Labels>> {
  const beginnings = origins.map((origin) => [
    ...Array.from(origin.matchAll(/[\\/]/g), ({ index }) => origin.slice(0, index + 1)),
    origin,
  ]);
  const given = await mapOf<Labels>(
    db,
    "select path as key, labels as value from fourfold.path_labels where path = any($1::text[])",
    [...new Set(beginnings.flat())],
  );
  return new Map(
    origins.flatMap((origin, index) => {
      const labels = given.get(beginnings[index]?.findLast((path) => given.has(path)) ?? "");
      return labels ? [[origin, labels]] : [];
    }),
  );
}

async function setRoles(db: Database, folders: string[], roles: string[]): Promise<void> {
  if (folders.length === 0) return;
  await db.transaction(async (tx) => {
    await tx.query("delete from fourfold.folder_roles where folder ^@ any($1::text[])", [folders]);
    await tx.query(
      `insert into fourfold.folder_roles (folder, roles) select distinct unnest($1::text[]), $2::text[]
       on conflict (folder) do update set roles = excluded.roles`,
      [folders, roles],
    );
  });
}

function setLabels(
  db: Database,
  { folders, files }: { folders: string[]; files: string[] },
  labels: Labels,
): Promise<void> {
  return db.transaction(async (tx) => {
    await tx.query("delete from fourfold.path_labels where path ^@ any($1::text[])", [folders]);
    await tx.query(
      `insert into fourfold.path_labels (path, labels) select distinct unnest($1::text[]), $2::jsonb
       on conflict (path) do update set labels = excluded.labels`,
      [[...folders, ...files], JSON.stringify(storedLabels(labels) ?? {})],
    );
  });
}
