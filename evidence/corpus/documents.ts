import { sep } from "node:path";
import type { Filter } from "../../core/labels.js";
import type { Principal } from "../../core/principal.js";
import type { Database, Queryable } from "../../store/database.js";
import type { DocumentEntry, StoredDocument } from "../document.js";
import { createPacer } from "../pacer.js";
import { IS_ALLOWED, rolesOf } from "./access.js";
import { filterPath, hasLabels } from "./filter.js";
import { forgetFiles } from "./read-files.js";
import { dropFromIndex, lockIndex } from "./search-index.js";

export interface ReadOptions {
  /** Default: the newest. */
  version?: number;
  /** Who reads. Default: the local operator, who may read everything. */
  principal?: Principal;
}

export interface ListOptions {
  principal?: Principal;
  /** The last id of the page before. */
  after?: string;
  limit?: number;
  filter?: Filter;
}

/** A document that meets any one of these is found. */
export interface EntryFilter {
  ids?: string[];
  origins?: string[];
  /** The beginning of an origin. */
  under?: string;
  /** The last part of an origin. This reads every document's row. */
  fileNames?: string[];
}

const FIELDS = `d.id, v.version, v.title, nullif(d.roles, '{}') as roles, d.labels,
  v.source_type as "sourceType", v.date, v.url`;
const NEWEST =
  "fourfold.documents d join fourfold.document_versions v on (v.document_id, v.version) = (d.id, d.version)";
const DEFAULT_PAGE = 100;

export async function readDocument(
  db: Queryable,
  id: string,
  { version, principal, filter }: ReadOptions & { filter?: Filter } = {},
): Promise<StoredDocument | undefined> {
  const [row] = await db.query<StoredDocument>(
    `select ${FIELDS}, v.text, v.sections
     from fourfold.documents d join fourfold.document_versions v on v.document_id = d.id
     where ${IS_ALLOWED} and d.id = $2 and v.version = coalesce($3::bigint, d.version) and ${hasLabels(4)}
       and (select ${IS_ALLOWED} from (select coalesce(v.past_roles, '{}') as roles) past)`,
    [rolesOf(principal), id, version ?? null, filterPath(filter)],
    { prepare: true },
  );
  return row && withoutNulls(row);
}

export async function listDocuments(db: Queryable, options: ListOptions = {}): Promise<DocumentEntry[]> {
  const rows = await db.query<DocumentEntry>(
    `select ${FIELDS}, d.removed from ${NEWEST}
     where ${IS_ALLOWED} and not d.removed and d.id > $2 and ${hasLabels(4)} order by d.id limit $3`,
    [rolesOf(options.principal), options.after ?? "", options.limit ?? DEFAULT_PAGE, filterPath(options.filter)],
  );
  return rows.map(withoutNulls);
}

export async function findEntries(db: Queryable, filter: EntryFilter): Promise<DocumentEntry[]> {
  const { ids, origins, under, fileNames } = filter;
  const rows = await db.query<DocumentEntry>(
    `select ${FIELDS}, d.removed, d.origin from ${NEWEST}
     where d.id = any($1::text[]) or d.origin = any($2::text[]) or d.origin ^@ $3::text
       or ($4::text[] is not null and split_part(d.origin, $5, -1) = any($4::text[]))
     order by d.id`,
    [ids ?? [], origins ?? [], under ?? null, fileNames ?? null, sep],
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
    await forgetFiles(tx, "id = any($1::text[])", ids);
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
      `with versions as (delete from fourfold.document_versions where document_id = $1),
       forgotten as (delete from fourfold.read_files where $1 = any(ids)),
       labelled as (
         delete from fourfold.path_labels l using fourfold.documents d where d.id = $1 and l.path = d.origin
           and not exists (select from fourfold.documents where origin = d.origin and id <> $1)
       )
       update fourfold.documents set removed = true, origin = null, labels = null, fingerprint = null, updated_at = now()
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
