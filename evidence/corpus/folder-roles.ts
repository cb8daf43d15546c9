import type { Database, Queryable } from "../../store/database.js";

export async function setFolderRoles(db: Database, folders: string[], roles: string[]): Promise<void> {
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

export async function folderRoles(db: Queryable, origins: string[]): Promise<Map<string, string[]>> {
  const rows = await db.query<{ origin: string; roles: string[] }>(
    `select distinct on (origin) origin, roles
     from unnest($1::text[]) origin join fourfold.folder_roles on origin ^@ folder
     order by origin, length(folder) desc`,
    [origins],
  );
  return new Map(rows.map(({ origin, roles }) => [origin, roles]));
}
