import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { filterSchema } from "../../core/labels.js";
import { type Page, type PageOptions, pageOf, pageOptionsSchema } from "../../core/page.js";
import { isAdmin, type Principal } from "../../core/principal.js";
import { MAX_REQUEST_LENGTH } from "../../core/task.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { ReadOptions } from "../../evidence/corpus/documents.js";
import type { DocumentEntry, SearchHit, SearchOptions, StoredDocument } from "../../evidence/document.js";
import type { Database } from "../../store/database.js";
import { readEvidence } from "../../store/events.js";
import { findRun } from "../../store/runs.js";
import { listStaleAnswers, type StaleAnswer } from "../../store/stale-answers.js";
import { type AccessDeps, mayReadOwn } from "../access/label.js";
import { type CallerOptions, idOf, signalSchema, withCaller } from "./caller.js";

export type ListOptions = CallerOptions & PageOptions;

interface DocumentDeps extends AccessDeps {
  db: Database;
  corpus: Corpus;
}

const querySchema = z.string().trim().min(1, "it is empty").max(MAX_REQUEST_LENGTH).transform(cleanText);
const searchSchema = withCaller({
  limit: z.int().min(1).max(1000).optional(),
  filter: filterSchema.optional(),
  signal: signalSchema,
});
const readSchema = withCaller({ version: z.int32().positive().optional() });
const listSchema = withCaller(pageOptionsSchema.shape);

export function search({ corpus }: DocumentDeps, query: string, options: SearchOptions = {}): Promise<SearchHit[]> {
  return corpus.search(validate(querySchema, query, "query"), validate(searchSchema, options, "options"));
}

export async function document(
  deps: DocumentDeps,
  documentId: string,
  options: ReadOptions = {},
): Promise<StoredDocument> {
  const id = idOf(documentId, "document id");
  const { principal, version } = validate(readSchema, options, "options");
  const found = (await deps.corpus.document(id, { principal, version })) ?? (await ledgerEntry(deps, id, principal));
  if (found && (version === undefined || found.version === version)) return found;
  const which = version === undefined ? `"${id}"` : `"${id}" of version ${version}`;
  throw new FourfoldError(
    "not_found",
    `There is no document ${which} that you may read. List them with: fourfold documents`,
  );
}

export async function documents({ corpus }: DocumentDeps, options: ListOptions = {}): Promise<Page<DocumentEntry>> {
  const { principal, limit, cursor } = validate(listSchema, options, "options");
  return pageOf(await corpus.list({ principal, after: cursor, limit: limit + 1 }), limit, (last) => last.id);
}

export async function removeDocument({ corpus }: DocumentDeps, documentId: string): Promise<void> {
  const id = idOf(documentId, "document id");
  if ((await corpus.remove([id])).length === 0) {
    throw new FourfoldError("not_found", `There is no document "${id}" to remove. List them with: fourfold documents`);
  }
}

export function staleAnswers({ db }: DocumentDeps, options: ListOptions = {}): Promise<Page<StaleAnswer>> {
  const { principal, ...page } = validate(listSchema, options, "options");
  return listStaleAnswers(db, { ...page, principalId: isAdmin(principal) ? undefined : principal.id });
}

/** A tool's output, a record or a calculation is cited as a document of its own, which its run's principal may read. */
async function ledgerEntry(deps: DocumentDeps, id: string, principal: Principal): Promise<StoredDocument | undefined> {
  const { db } = deps;
  const [, runId, evidenceId] = /^evidence:([^:]+):(e\d+)$/.exec(id) ?? [];
  if (!runId || !evidenceId) return undefined;
  if (!isAdmin(principal) && (await findRun(db, runId))?.principalId !== principal.id) return undefined;
  if (!(await mayReadOwn(deps, principal, runId))) return undefined;
  const evidence = await readEvidence(db, runId, evidenceId);
  if (evidence?.documentId !== id) return undefined;
  const { version, title = evidence.source, text, sourceType, date, url } = evidence;
  return { id, version, title, text, sections: [], sourceType, date, url };
}
