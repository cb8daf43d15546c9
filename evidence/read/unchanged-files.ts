// A file is passed over only if reading and storing it would change nothing. Its bytes are always hashed, since a size
// and a time can stay the same while they change.
import { createHash } from "node:crypto";
import { sha256 } from "../../core/json.js";
import { storedLabels } from "../../core/labels.js";
import type { Corpus } from "../corpus/corpus.js";
import type { ReadFile, Standing } from "../corpus/read-files.js";
import { createPacer } from "../pacer.js";
import type { FoundFile } from "./find-files.js";
import type { Format } from "./formats.js";
import type { WholeFile } from "./read-whole.js";
import { readersVersion } from "./readers-version.js";
import type { PathLabels } from "./store-files.js";

/** All that one ingest was told which bears on a file's documents or warnings. */
export interface Circumstances {
  formats: Format[];
  options: { roles?: string[]; sourceType?: string; date?: string; encoding?: string };
  uploadRoles: ReadonlyMap<string, string[]>;
}

/** What one ingest knows of a batch of files. */
export interface FileMemory {
  /** What came of the file last time, if it would all be the same now. */
  unchanged(file: FoundFile, bytesHash: string): ReadFile | undefined;
  /** Notes what reading gave. A fault may pass, and a user's reader may answer otherwise, so those are not kept. */
  note(file: FoundFile, bytesHash: string, whole: WholeFile): void;
  /** Keeps the notes, now that these documents of theirs are stored with these labels, which may be newer. */
  save(stored: (Standing & { origin?: string })[], used: PathLabels): Promise<void>;
}

const HASHED_AT_ONCE = 2 ** 22;

export async function recallFiles(
  corpus: Corpus,
  files: FoundFile[],
  { formats, options: { roles, sourceType, date, encoding }, uploadRoles }: Circumstances,
): Promise<FileMemory> {
  const origins = files.map(({ origin }) => origin);
  const version = origins.length > 0 ? readersVersion() : undefined;
  if (!version) return { unchanged: () => undefined, note() {}, async save() {} };
  const [known, labels] = await Promise.all([corpus.readFiles.find(origins), corpus.folders.labels(origins)]);
  const shared = sha256(
    JSON.stringify([version, formats.map(({ label }) => label), roles, sourceType, date, encoding]),
  );
  const causeOf = ({ name, named, origin }: FoundFile, bytesHash: string, labels: PathLabels): string =>
    JSON.stringify([shared, bytesHash, name, named, uploadRoles.get(origin), labels.get(origin)]);
  const noted = new Map<
    string,
    { file: FoundFile; bytesHash: string; notes: ReadFile["notes"]; documents: Standing[] }
  >();

  return {
    unchanged(file, bytesHash) {
      const last = known.get(file.origin);
      return last && last.digest === digestOf(causeOf(file, bytesHash, labels), last.documents) ? last : undefined;
    },
    note(file, bytesHash, { documents, unreadIds, skipped, warnings, hadUserReader }) {
      if (documents.length === 0 || unreadIds.length > 0 || hadUserReader) return;
      const notes = skipped.length + warnings.length > 0 ? { skipped, warnings } : null;
      noted.set(file.origin, { file, bytesHash, notes, documents: [] });
    },
    async save(stored, used) {
      for (const document of stored) noted.get(document.origin ?? "")?.documents.push(document);
      const entries = [...noted].map(([origin, { file, bytesHash, notes, documents }]): [string, ReadFile] => [
        origin,
        { digest: digestOf(causeOf(file, bytesHash, used), documents), ids: documents.map(({ id }) => id), notes },
      ]);
      noted.clear();
      await corpus.readFiles.save(new Map(entries));
    },
  };
}

export async function hashBytes(bytes: Uint8Array): Promise<string> {
  if (bytes.length <= HASHED_AT_ONCE) return sha256(bytes);
  const [hash, pace] = [createHash("sha256"), createPacer()];
  for (let at = 0; at < bytes.length; at += HASHED_AT_ONCE) {
    hash.update(bytes.subarray(at, at + HASHED_AT_ONCE));
    await pace();
  }
  return hash.digest("hex");
}

/** With the documents in it, whatever else changes, removes or adds one makes the file due again. */
function digestOf(cause: string, documents: Standing[]): string {
  const standing = ({ id, version, roles, labels }: Standing): string =>
    JSON.stringify([id, version, [...new Set(roles)].sort(), storedLabels(labels ?? {})]);
  return sha256([cause, ...documents.map(standing).sort()].join("\n"));
}
