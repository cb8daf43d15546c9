import type { Principal } from "../../core/principal.js";
import type { Database, Queryable } from "../../store/database.js";
import type { DocumentEntry, StoredDocument } from "../document.js";
import { createPacer } from "../pacer.js";
import { IS_ALLOWED, rolesOf } from "./access.js";
import { dropFromIndex, lockIndex } from "./search-index.js";

export interface ReadOptions {
  version?: number;
  principal?: Principal;
}

export interface ListOptions {
  principal?: Principal;
  /** The last id of the page before. */
  after?: string;
  limit?: number;
}

/** A document that meets any one of these is found. */
export interface EntryFilter {
  ids?: string[];
  origins?: string[];
  /** The beginning of an origin. */
  under?: string;
}

const FIELDS = `d.id, v.version, v.title, nullif(d.roles, '{}') as roles, v.source_type as "sourceType", v.date, v.url`;
const NEWEST =
  "fourfold.documents d join fourfold.document_versions v on (v.document_id, v.version) = (d.id, d.version)";
const DEFAULT_PAGE = 100;

export async function readDocument(
  db: Queryable,
  id: string,
  { version, principal }: ReadOptions = {},
): Promise<StoredDocument | undefined> {
  const [row] = await db.query<StoredDocument>(
    `select ${FIELDS}, v.text, v.sections
     from fourfold.documents d join fourfold.document_versions v on v.document_id = d.id
     where ${IS_ALLOWED} and d.id = $2 and v.version = coalesce($3::bigint, d.version)`,
    [rolesOf(principal), id, version ?? null],
    { prepare: true },
  );
  return row && withoutNulls(row);
}

export async function listDocuments(db: Queryable, options: ListOptions = {}): Promise<DocumentEntry[]> {
  const rows = await db.query<DocumentEntry>(
    `select ${FIELDS}, d.removed from ${NEWEST}
     where ${IS_ALLOWED} and not d.removed and d.id > $2 order by d.id limit $3`,
    [rolesOf(options.principal), options.after ?? "", options.limit ?? DEFAULT_PAGE],
  );
  return rows.map(withoutNulls);
}

export async function findEntries(db: Queryable, { ids, origins, under }: EntryFilter): Promise<DocumentEntry[]> {
  const rows = await db.query<DocumentEntry>(
    `select ${FIELDS}, d.removed, d.origin from ${NEWEST}
     where d.id = any($1::text[]) or d.origin = any($2::text[]) or d.origin ^@ $3::text order by d.id`,
    [ids ?? [], origins ?? [], under ?? null],
  );
  const pace = createPacer();
  const entries: DocumentEntry[] = [];
  for (const row of rows) {
    entries.push(withoutNulls(row));
    await pace();
  }
  return entries;
}

export function removeDocuments(db: Database, ids: string[]): Promise<string[]> {
  return db.transaction(async (tx) => {
    await lockIndex(tx);
    await dropFromIndex(tx, ids);
    const rows = await tx.query<{ id: string }>(
      `update fourfold.documents set removed = true, updated_at = now()
       where id = any($1::text[]) and not removed returning id`,
      [ids],
    );
    return rows.map(({ id }) => id).sort();
  });
}

export function eraseDocument(db: Database, id: string): Promise<boolean> {
  return db.transaction(async (tx) => {
    await lockIndex(tx);
    await dropFromIndex(tx, [id]);
    const erased = await tx.query(
      `with versions as (delete from fourfold.document_versions where document_id = $1)
       update fourfold.documents set removed = true, origin = null, fingerprint = null, updated_at = now()
       where id = $1 and fingerprint is not null returning id`,
      [id],
    );
    return erased.length > 0;
  });
}

/** SQL's null is an absent property here. */
export function withoutNulls<Row extends object>(row: Row): Row {
  return Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) as Row;
}
