import { parse } from "node:path";
import { hasCode } from "../../core/errors.js";
import { sha256 } from "../../core/json.js";
import type { Labels } from "../../core/labels.js";
import type { Corpus } from "../corpus/corpus.js";
import type { DocumentChange, DocumentEntry, DocumentInput, ReadDocument } from "../document.js";
import { assignIds, type FileDocument, fileName } from "./document-ids.js";
import { hasGone } from "./find-files.js";

/** What applies to a document that does not say for itself. */
type Defaults = Pick<DocumentInput, "roles" | "sourceType" | "date">;

/** A change, with what was written. */
type StoredChange = DocumentChange & Pick<ReadDocument, "origin" | "roles" | "labels">;

/** The labels that files have from their paths, by origin. */
export type PathLabels = ReadonlyMap<string, Labels>;

export const BATCH_DOCUMENTS = 500;

/** Another ingest can take an id between its being chosen and being stored. It is then chosen again. */
const ATTEMPTS = 5;

/**
 * Stores all the documents of some files, and retires those that the files held before and hold no longer.
 * `movedRoles` is what `rolesByText` gave for the documents whose files have gone, and `followMoves` by origin.
 * `unread` has, for each file that was read, the ids of its members that failed and so keep their last version.
 */
export async function storeFiles(
  corpus: Corpus,
  documents: FileDocument[],
  movedRoles: ReadonlyMap<string, string[]>,
  { signal, unread, ...defaults }: Defaults & { signal?: AbortSignal; unread?: ReadonlyMap<string, string[]> },
): Promise<{ changes: StoredChange[]; removed: string[]; labels: PathLabels }> {
  const origins = [...new Set([...documents.map(({ origin }) => origin), ...(unread?.keys() ?? [])])];
  const entries = await corpus.entries({ origins });
  const inherited = await corpus.folders.roles(origins);
  const labels = await corpus.folders.labels(origins);
  const previous = new Map(entries.map((entry) => [entry.id, entry]));
  const shared = sharedRoles(entries);

  function complete({ id, origin, document }: FileDocument & { id: string }): ReadDocument {
    const before = previous.get(id);
    const moved = movedRoles.size > 0 ? movedRoles.get(sha256(document.text)) : undefined;
    const kept = (before ? before.roles : (shared.get(origin) ?? moved)) ?? movedRoles.get(origin);
    const isNew = !before || before.removed;
    return {
      ...document,
      id,
      origin,
      title: document.title ?? document.id ?? parse(fileName(origin)).name,
      roles: document.roles ?? defaults.roles ?? kept ?? (isNew ? inherited.get(origin) : undefined),
      labels: { ...labels.get(origin), ...document.labels },
      sourceType: document.sourceType ?? defaults.sourceType ?? before?.sourceType,
      date: document.date ?? defaults.date ?? before?.date,
    };
  }

  async function put(batch: FileDocument[], attempt: number): Promise<StoredChange[]> {
    signal?.throwIfAborted();
    try {
      const completed = (await assignIds(corpus, batch, previous)).map(complete);
      return (await corpus.put(completed)).map((change, index) => {
        const { origin, roles, labels } = completed[index] ?? {};
        return { ...change, origin, roles, labels };
      });
    } catch (error) {
      if (attempt === ATTEMPTS || !hasCode(error, "idempotency_conflict")) throw error;
      return put(batch, attempt + 1);
    }
  }

  const changes: StoredChange[] = [];
  for (let at = 0; at < documents.length; at += BATCH_DOCUMENTS) {
    for (const change of await put(documents.slice(at, at + BATCH_DOCUMENTS), 1)) {
      changes.push(change);
      previous.delete(change.id);
    }
  }
  const gone = [...previous.values()].filter(
    ({ id, origin = "" }) => !unread?.get(origin)?.some((own) => isWithin(id, own)),
  );
  return { changes, removed: await retire(corpus, gone), labels };
}

/** A stored id may have its file's path before it, and a member or a record after it. */
function isWithin(id: string, own: string): boolean {
  return ["#", "/"].some((next) => `#${id}#`.includes(`#${own}${next}`));
}

/** The documents whose file has gone from one of the folders. `present` are origins known to be there still. */
export async function findMissing(corpus: Corpus, folders: string[], present: Set<string>): Promise<DocumentEntry[]> {
  const origins: string[] = [];
  for (const [origin, isSearchable] of folders.length > 0 ? await corpus.readFiles.under(folders) : []) {
    if (isSearchable && !present.has(origin) && (await hasGone(origin))) origins.push(origin);
  }
  return origins.length > 0 ? (await corpus.entries({ origins })).filter(({ removed }) => !removed) : [];
}

/** A file that was moved or renamed comes back as a new one. Its text shows which roles it must keep. */
export async function rolesByText(corpus: Corpus, entries: DocumentEntry[]): Promise<Map<string, string[]>> {
  const byText = new Map<string, string[]>();
  for (const { id, roles } of entries) {
    const document = roles && (await corpus.document(id));
    if (document) byText.set(sha256(document.text), roles);
  }
  return byText;
}

export async function retire(corpus: Corpus, entries: DocumentEntry[]): Promise<string[]> {
  const ids = entries.filter(({ removed }) => !removed).map(({ id }) => id);
  return ids.length > 0 ? corpus.remove(ids) : [];
}

/** The roles that all of a file's documents have, by origin: a record added to a restricted file is restricted too. */
function sharedRoles(entries: DocumentEntry[]): Map<string | undefined, string[] | undefined> {
  const shared = new Map<string | undefined, string[] | undefined>();
  for (const { origin, roles } of entries.filter(({ removed }) => !removed)) {
    const agrees = !shared.has(origin) || shared.get(origin)?.join() === roles?.join();
    shared.set(origin, agrees ? roles : undefined);
  }
  return shared;
}
