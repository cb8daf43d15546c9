import type { Queryable } from "../../store/database.js";
import { forgetFiles } from "./read-files.js";
import { dropFromIndex, lockIndex } from "./search-index.js";

interface FolderRoles {
  folder: string;
  roles: string[];
}

/** Where a path under `from` ($1) lies under `to` ($2), in SQL. */
const moved = (path: string): string => `$2 || substr(${path}, length($1) + 1)`;

/** See `Folders.move`. */
export async function moveFolder(
  tx: Queryable,
  from: string,
  to: string,
  only?: string[],
): Promise<Map<string, string[]>> {
  await lockIndex(tx);
  const destinationRoles = await moveRoles(tx, from, to);
  await moveLabels(tx, from, to);
  await forgetFiles(tx, "origin ^@ $1", from);
  const imposed = new Map<string, string[]>();
  for (const { origin } of await tx.query<{ origin: string }>(
    `select ${moved("origin")} as origin from fourfold.documents where origin ^@ $1`,
    [from, to],
  )) {
    const roles = destinationRoles(origin);
    if (roles) imposed.set(origin, roles);
  }
  const documents = await tx.query<{ id: string; origin: string; roles: string[] }>(
    `update fourfold.documents d set origin = ${moved("origin")}, updated_at = now()
     where origin ^@ $1 and ($3::text[] is null or origin = any($3::text[]))
       and not exists (select from fourfold.documents there where there.origin = ${moved("d.origin")})
     returning id, origin, roles`,
    [from, to, only ?? null],
  );
  await retireUnderRoles(
    tx,
    documents.flatMap(({ id, origin, roles: old }) => {
      const roles = imposed.get(origin);
      return roles && JSON.stringify(roles) !== JSON.stringify(old) ? [{ id, roles }] : [];
    }),
  );
  await tx.query("delete from fourfold.folders where folder ^@ $1", [from]);
  return imposed;
}

/** Returns what tells the roles that the destination sets for a path. Where it sets none, the folder's go with it. */
async function moveRoles(tx: Queryable, from: string, to: string): Promise<(path: string) => string[] | undefined> {
  const rows = await tx.query<FolderRoles>(
    `select folder, roles from fourfold.folder_roles
     where folder ^@ $1 or folder ^@ $2 or $1 ^@ folder or $2 ^@ folder order by length(folder) desc`,
    [from, to],
  );
  const nearest = (path: string): FolderRoles | undefined => rows.find(({ folder }) => path.startsWith(folder));
  const around = nearest(from.slice(0, -1));
  // A folder that stays within the one around it has entered nothing, so a rename never undoes an exception.
  const destinationRoles = (path: string): string[] | undefined => {
    const there = nearest(path);
    return there !== around && there?.roles.length ? [...new Set(there.roles)].sort() : undefined;
  };
  const own = rows.filter(({ folder }) => folder.startsWith(from));
  if (around && nearest(from) === around && nearest(to) !== around) own.push({ folder: from, roles: around.roles });
  const carried = own.map(({ folder, roles }) => ({ folder: to + folder.slice(from.length), roles }));
  await tx.query(
    `insert into fourfold.folder_roles select folder, roles from json_populate_recordset(null::fourfold.folder_roles, $1::json)
     on conflict (folder) do update set roles = excluded.roles where folder_roles.roles = '{}'`,
    [JSON.stringify(carried.filter(({ folder }) => !destinationRoles(folder)))],
  );
  return destinationRoles;
}

/** The folder's own labels go with it, and so do those that it inherited, unless it inherits others now. */
async function moveLabels(tx: Queryable, from: string, to: string): Promise<void> {
  const nearest = (folder: string): string =>
    `(select labels from fourfold.path_labels where ${folder} ^@ path and right(path, 1) = right(${folder}, 1)
      order by length(path) desc limit 1)`;
  await tx.query(
    `insert into fourfold.path_labels select ${moved("path")}, labels from fourfold.path_labels where path ^@ $1
     on conflict do nothing`,
    [from, to],
  );
  await tx.query(
    `insert into fourfold.path_labels select $2::text, labels from ${nearest("$1::text")} old
     where labels <> '{}' and coalesce(${nearest("$2::text")}, '{}') = '{}'
     on conflict (path) do update set labels = excluded.labels`,
    [from, to],
  );
}

/**
 * The documents are out of search until their files are read again, and come back with the new roles even if this ingest
 * is cut short. The text that is stored may be one that the file holds no longer, so the new roles do not open it.
 */
async function retireUnderRoles(tx: Queryable, documents: { id: string; roles: string[] }[]): Promise<void> {
  if (documents.length === 0) return;
  const ids = documents.map(({ id }) => id);
  await dropFromIndex(tx, ids);
  await tx.query(
    `update fourfold.document_versions v set past_roles = coalesce(v.past_roles, d.roles) from fourfold.documents d
     where d.id = any($1::text[]) and (v.document_id, v.version) = (d.id, d.version)`,
    [ids],
  );
  await tx.query(
    `update fourfold.documents d set removed = true, roles = given.roles
     from json_populate_recordset(null::fourfold.documents, $1::json) given where d.id = given.id`,
    [JSON.stringify(documents)],
  );
}
