import { existsSync } from "node:fs";
import { FourfoldError } from "../../core/errors.js";
import type { IngestOptions } from "../../evidence/ingest.js";
import { createCalibrations } from "../../runtime/calibrations.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { adoptedLessons } from "../../runtime/learning/adopted-lessons.js";
import { tunedCorpus } from "../../runtime/learning/tuned-corpus.js";
import type { Settings } from "../../runtime/options.js";
import { createGraphs } from "../../runtime/run/graphs.js";
import type { Database } from "../../store/database.js";
import { isFolder, isServerUrl } from "../../store/location.js";
import { openDatabase } from "../../store/open.js";
import { requirePgvector } from "../../store/pgvector.js";
import { openScratch } from "../scratch.js";
import type { Models } from "./recording.js";
import { stubWrites } from "./stub-writes.js";

export interface Sandbox {
  app: Fourfold;
  close(): Promise<void>;
}

export interface SandboxOptions extends Models, Pick<IngestOptions, "signal" | "onProgress"> {
  /** Files and folders to answer from, in place of the user's library. */
  docs?: string[];
}

/**
 * The user's product with its writes stubbed. It reads the user's documents, calibrations and what was learned
 * where they are. Runs, reviews and conversations go to a scratch database, which no worker or reviewer of theirs knows.
 */
export async function openSandbox(settings: Settings, options: SandboxOptions): Promise<Sandbox> {
  // The model that is given already holds its stand-ins.
  const { database, fastModel: _fast, fallbackModels: _fallbacks, ...config } = settings;
  const { model = null, embedder: embeddings = null } = options;
  const isNew = database === "memory" || (isFolder(database) && !existsSync(database));
  const real = isNew ? undefined : await openDatabase(database, settings.schema);
  let app: Fourfold | undefined;
  const close = async (): Promise<void> => {
    try {
      await app?.close();
    } finally {
      await real?.close();
    }
  };
  try {
    const server = isServerUrl(database) ? database : undefined;
    app = await openScratch({ ...config, ...stubWrites(settings), triggers: [], model, embeddings }, server);
    if (real) servicesOf(app).calibrations = createCalibrations(real);
    if (real) servicesOf(app).lessons = adoptedLessons(real, settings.workflows);
    if (options.docs) await ingestAll(app, options.docs, options);
    else if (real) await borrowLibrary(app, real);
    return { app, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function borrowLibrary(app: Fourfold, real: Database): Promise<void> {
  const services = servicesOf(app);
  if (services.embedder) await requirePgvector(real);
  services.corpus = tunedCorpus(real, { embedder: services.embedder, reranker: services.settings.rerank });
  services.graphs = createGraphs(services);
  // Passages that lack vectors get them now, or early cases would search less than later ones.
  if (services.embedder) await services.corpus.put([]);
}

/** Figures measured on a part of the documents would mislead. */
async function ingestAll(app: Fourfold, docs: string[], { signal, onProgress }: SandboxOptions): Promise<void> {
  const { added, failed } = await app.ingest(docs, { signal, onProgress });
  if (failed[0]) throw new FourfoldError(failed[0].code, failed[0].message);
  if (added.length === 0)
    throw new FourfoldError("not_found", `There are no documents in ${docs.join(", ")}. Check --docs.`);
}
