import { createHash } from "node:crypto";
import { FourfoldError } from "../../core/errors.js";
import { canonicalJson } from "../../core/json.js";
import { type Labels, storedLabels } from "../../core/labels.js";
import type { Database, Queryable } from "../../store/database.js";
import type { DocumentChange, ReadDocument } from "../document.js";
import { createPacer } from "../pacer.js";
import { type Analysis, analyse } from "./analyse.js";
import { type AnalysedDocument, addToIndex, dropFromIndex, lockIndex } from "./search-index.js";

interface Incoming {
  document: ReadDocument;
  roles: string[];
  labels?: Labels;
  /** As JSON. */
  sections: string;
  fingerprint: string;
  analysis?: Analysis;
}

interface Current {
  id: string;
  version: number;
  removed: boolean;
  roles: string[];
  labels: Labels | null;
  origin: string | null;
  fingerprint: string | null;
}

type Pace = ReturnType<typeof createPacer>;

/** Documents share a transaction up to about this size, which bounds how long other writers wait. */
const BATCH_CHARACTERS = 1_000_000;
const BATCH_DOCUMENTS = 1000;
const SECTIONS_AT_ONCE = 5000;

export async function putDocuments(db: Database, documents: ReadDocument[]): Promise<DocumentChange[]> {
  const pace = createPacer();
  const changes: DocumentChange[] = [];
  for (const batch of batches(documents)) {
    const incoming: Incoming[] = [];
    for (const document of batch) incoming.push(await describe(document, pace));
    changes.push(...(await putBatch(db, incoming, pace)));
  }
  return changes;
}

/** An id that comes twice starts a new batch, so that its texts become versions in order. */
function* batches(documents: ReadDocument[]): Generator<ReadDocument[]> {
  let batch = new Map<string, ReadDocument>();
  let characters = 0;
  for (const document of documents) {
    if (batch.has(document.id) || batch.size >= BATCH_DOCUMENTS || characters >= BATCH_CHARACTERS) {
      yield [...batch.values()];
      [batch, characters] = [new Map(), 0];
    }
    batch.set(document.id, document);
    characters += document.text.length;
  }
  if (batch.size > 0) yield [...batch.values()];
}

async function describe(document: ReadDocument, pace: Pace): Promise<Incoming> {
  const { title, text, sourceType, date, url } = document;
  const hash = createHash("sha256").update(JSON.stringify([title, sourceType, date, url, text.length]));
  for (let at = 0; at < text.length; at += BATCH_CHARACTERS) {
    hash.update(text.slice(at, at + BATCH_CHARACTERS), "utf16le");
    await pace();
  }
  const parts: string[] = [];
  for (let at = 0; at < document.sections.length; at += SECTIONS_AT_ONCE) {
    const some = document.sections.slice(at, at + SECTIONS_AT_ONCE);
    const part = JSON.stringify(some, ["start", "end", "location", "kind"]).slice(1, -1);
    hash.update(part);
    parts.push(part);
    await pace();
  }
  const roles = [...new Set(document.roles)].sort();
  const labels = storedLabels(document.labels);
  return { document, roles, labels, sections: `[${parts.join(",")}]`, fingerprint: hash.digest("hex") };
}

async function putBatch(db: Database, batch: Incoming[], pace: Pace): Promise<DocumentChange[]> {
  // A first look without the lock: unchanged documents never take it, and the rest are analysed before they do.
  const seen = await currentOf(db, batch);
  const due = batch.filter((each) => changeOf(each, seen.get(each.document.id)).change !== "unchanged");
  for (const each of due) each.analysis = await analyse(each.document, pace);
  const written = due.length > 0 ? await db.transaction((tx) => write(tx, due)) : undefined;
  return batch.map((each) => written?.get(each.document.id) ?? changeOf(each, seen.get(each.document.id)));
}

async function write(tx: Queryable, batch: Incoming[]): Promise<Map<string, DocumentChange>> {
  await lockIndex(tx);
  const current = await currentOf(tx, batch);
  const planned = batch.map((each) => ({ ...each, ...changeOf(each, current.get(each.document.id)) }));
  const changed = planned.filter(({ change }) => change !== "unchanged");
  const replacing = changed.filter(({ id, version }) => version > (current.get(id)?.version ?? version));
  if (replacing.length > 0) {
    // The new roles are for the new text. They must not open the one that it replaces.
    await tx.query(
      `update fourfold.document_versions v set past_roles = coalesce(v.past_roles, d.roles) from fourfold.documents d
       where d.id = any($1::text[]) and (v.document_id, v.version) = (d.id, d.version)`,
      [replacing.map(({ id }) => id)],
    );
  }
  const restored = changed.filter(
    ({ id, version, change }) => change === "added" && version === current.get(id)?.version,
  );
  if (restored.length > 0) {
    // A move held this text back from its new roles. The file has it still, so they may read it.
    await tx.query(
      `update fourfold.document_versions v set past_roles = null from fourfold.documents d
       where d.id = any($1::text[]) and (v.document_id, v.version) = (d.id, d.version) and v.past_roles is not null`,
      [restored.map(({ id }) => id)],
    );
  }
  await tx.query(
    `insert into fourfold.documents (id, version, roles, labels, origin, fingerprint)
     select id, version, roles, labels, origin, fingerprint from json_populate_recordset(null::fourfold.documents, $1::json)
     on conflict (id) do update set version = excluded.version, removed = false, roles = excluded.roles,
       labels = excluded.labels, origin = excluded.origin, fingerprint = excluded.fingerprint, updated_at = now()`,
    [
      JSON.stringify(
        changed.map(({ id, version, roles, labels, fingerprint, document }) => {
          return { id, version, roles, labels, fingerprint, origin: document.origin };
        }),
      ),
    ],
  );
  await insertVersions(
    tx,
    changed.filter(({ id, version }) => version !== current.get(id)?.version),
  );
  // The index knows nothing of labels and origins, so a change of those alone keeps the passages and their vectors.
  const indexed = changed.filter(({ id, version, roles, change }) => {
    const before = current.get(id);
    return change === "added" || version !== before?.version || canonicalJson(roles) !== canonicalJson(before.roles);
  });
  await dropFromIndex(
    tx,
    indexed.filter(({ change }) => change === "updated").map(({ id }) => id),
  );
  await addToIndex(
    tx,
    indexed.flatMap(({ id, version, roles, analysis }): AnalysedDocument[] =>
      analysis ? [{ id, version, roles, ...analysis }] : [],
    ),
  );
  return new Map(planned.map(({ id, version, change }) => [id, { id, version, change }]));
}

/** Each value is a parameter of its own, as escaping a large text into JSON would hold up the event loop. */
async function insertVersions(tx: Queryable, versions: (Incoming & DocumentChange)[]): Promise<void> {
  if (versions.length === 0) return;
  const rows = versions.map(({ id, version, sections, document: { title, text, sourceType, date, url } }) => {
    return [id, version, title, text, sections, sourceType ?? null, date ?? null, url ?? null];
  });
  const values = rows.map((row, index) => `(${row.map((_, column) => `$${index * row.length + column + 1}`).join()})`);
  await tx.query(
    `insert into fourfold.document_versions (document_id, version, title, text, sections, source_type, date, url)
     values ${values.join()}`,
    rows.flat(),
  );
}

async function currentOf(db: Queryable, batch: Incoming[]): Promise<Map<string, Current>> {
  const rows = await db.query<Current>(
    "select id, version, removed, roles, labels, origin, fingerprint from fourfold.documents where id = any($1::text[])",
    [batch.map(({ document }) => document.id)],
  );
  return new Map(rows.map((row) => [row.id, row]));
}

function changeOf({ document, roles, labels, fingerprint }: Incoming, current: Current | undefined): DocumentChange {
  const { id, origin = null } = document;
  if (!current) return { id, version: 1, change: "added" };
  if (origin && current.origin && origin !== current.origin) {
    throw new FourfoldError(
      "idempotency_conflict",
      `The id "${id}" belongs to another file. Give this one another id.`,
    );
  }
  const isSameText = fingerprint === current.fingerprint;
  const version = isSameText ? current.version : current.version + 1;
  if (current.removed) return { id, version, change: "added" };
  const isSame =
    isSameText &&
    origin === current.origin &&
    canonicalJson([roles, labels]) === canonicalJson([current.roles, current.labels]);
  return { id, version, change: isSame ? "unchanged" : "updated" };
}
