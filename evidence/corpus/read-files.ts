import type { Database, Queryable } from "../../store/database.js";
import type { DocumentEntry } from "../document.js";
import { lockIndex } from "./search-index.js";

/** What came of a file when it was last read. */
export interface ReadFile {
  /** A hash of all that decided it, and of the documents as they were stored. */
  digest: string;
  ids: string[];
  /** What the report said of it besides. */
  notes: { skipped: string[]; warnings: { source: string; message: string }[] } | null;
}

/** What can change about a stored document. A version never names two texts. */
export type Standing = Pick<DocumentEntry, "id" | "version" | "roles" | "labels">;

/** What ingest remembers of files, by origin. None of this heeds roles. */
export interface ReadFiles {
  /** Each comes with the documents that its origin has in search now. */
  find(origins: string[]): Promise<Map<string, ReadFile & { documents: Standing[] }>>;
  /** Leaves out a file that has lost a document meanwhile, since notes may quote one that was erased. */
  save(files: Map<string, ReadFile>): Promise<void>;
  /** The origins in these folders that have ever had documents, and whether each has any in search. */
  under(folders: string[]): Promise<Map<string, boolean>>;
}

export function createReadFiles(db: Database): ReadFiles {
  return {
    async find(origins) {
      const rows = await queryAtOnce<ReadFile & { origin: string }>(
        db,
        `select origin, digest, ids, notes from unnest($1::text[]) as origin,
           lateral (select * from fourfold.read_files where file = md5(origin)::uuid limit 1) known`,
        [origins],
      );
      const files = new Map(rows.map((row) => [row.origin, { ...row, documents: [] as Standing[] }]));
      if (files.size === 0) return files;
      const documents = await queryAtOnce<Standing & { origin: string }>(
        db,
        "select origin, id, version, roles, labels from fourfold.documents where origin = any($1::text[]) and not removed",
        [[...files.keys()]],
      );
      for (const document of documents) files.get(document.origin)?.documents.push(document);
      return files;
    },
    async under(folders) {
      const rows = await queryAtOnce<{ origin: string; live: boolean }>(
        db,
        `select origin, bool_or(not removed) as live from unnest($1::text[]) as folder, lateral (
           select origin, removed from fourfold.documents where origin ^@ folder offset 0
         ) inside group by origin`,
        [folders],
      );
      return new Map(rows.map(({ origin, live }) => [origin, live]));
    },
    async save(files) {
      if (files.size === 0) return;
      await db.transaction(async (tx) => {
        await lockIndex(tx);
        await tx.query(
          `insert into fourfold.read_files
           select md5(origin)::uuid, digest, ids, notes
           from json_to_recordset($1::json) as given(origin text, digest text, ids text[], notes json)
           where given.origin = all(
             select (select d.origin from fourfold.documents d where d.id = own and not d.removed) from unnest(ids) as own
           )
           on conflict (file) do update set digest = excluded.digest, ids = excluded.ids, notes = excluded.notes`,
          [JSON.stringify([...files].map(([origin, file]) => ({ origin, ...file })))],
        );
      });
    },
  };
}

/** Forgets the files of the documents that meet a condition, which is SQL over one parameter. */
export async function forgetFiles(tx: Queryable, condition: string, parameter: unknown): Promise<void> {
  await tx.query(
    `delete from fourfold.read_files
     where file = any(array(select md5(origin)::uuid from fourfold.documents where ${condition}))`,
    [parameter],
  );
}

/** The embedded database takes longer to hand over a thousand rows than to find them, so they come as one value. */
async function queryAtOnce<Row>(db: Queryable, sql: string, params: unknown[]): Promise<Row[]> {
  const [all] = await db.query<{ rows: string | null }>(
    `select json_agg(found)::text as rows from (${sql}) found`,
    params,
  );
  return JSON.parse(all?.rows ?? "[]");
}
