import type { Corpus } from "../evidence/corpus/corpus.js";
import type { Embedder, Model } from "../models/model.js";
import { resolveEmbedder, resolveModels } from "../models/resolve.js";
import type { Lessons } from "../router/lessons.js";
import { createRouter, type Router } from "../router/router.js";
import { admitKey } from "../store/audit/known-keys.js";
import { loadSigningKey, type PublicKey, parsePublicKey, type SigningKey } from "../store/audit/signing-key.js";
import type { Database } from "../store/database.js";
import { createGroupCommit } from "../store/group-commit.js";
import type { JournalOptions } from "../store/journal.js";
import { openDatabase } from "../store/open.js";
import { requirePgvector } from "../store/pgvector.js";
import { type Calibrations, createCalibrations } from "./calibrations.js";
import { type Conversations, createConversations } from "./conversation/conversations.js";
import { createFeed, type Feed } from "./feed.js";
import { adoptedLessons } from "./learning/adopted-lessons.js";
import { tunedCorpus } from "./learning/tuned-corpus.js";
import { onDrive } from "./observability/drives.js";
import { traceDrive } from "./observability/trace-drive.js";
import type { Settings } from "./options.js";
import { type Configs, openConfigs } from "./queue/configs.js";
import { createQueue, type Queue } from "./queue/queue.js";
import { createGraphs, type Graphs } from "./run/graphs.js";
import { createHeldRuns, type HeldRuns } from "./run/held-runs.js";
import { createSealer, type Sealer } from "./sealer.js";
import { createStateChanges, type StateChanges } from "./state/changes.js";
import { parseSchedules, type Schedule } from "./triggers/schedules.js";
import { createWork, type Work } from "./work.js";

/** The parts of one Fourfold, wired together. Nothing here is public. */
export interface Services extends JournalOptions {
  settings: Settings;
  db: Database;
  key: SigningKey;
  trustedKeys: PublicKey[];
  model?: Model;
  embedder?: Embedder;
  corpus: Corpus;
  router: Router;
  lessons(): Promise<Lessons | undefined>;
  graphs: Graphs;
  conversations: Conversations;
  calibrations: Calibrations;
  feed: Feed;
  held: HeldRuns;
  queue: Queue;
  configs: Configs;
  schedules: Schedule[];
  stateChanges: StateChanges;
  sealer: Sealer;
  work: Work;
}

export async function openServices(settings: Settings, opening?: Promise<Database>): Promise<Services> {
  // Whatever can be wrong with the settings shows before a folder is made or a lock is taken.
  const model = await resolveModels(settings);
  const embedder = settings.embeddings ? await resolveEmbedder(settings.embeddings) : undefined;
  const ownKey = loadSigningKey(settings.signingKey);
  const trustedKeys = [ownKey, ...settings.trustedKeys.map(parsePublicKey)];
  const router = createRouter(settings);
  const schedules = await parseSchedules(settings.triggers);

  // PGlite is starting in its own thread, so this time is free.
  if (opening) router.prepare();
  const { leaseMs } = settings;
  const db = await (opening ?? openDatabase(settings.database, settings.schema));
  if (embedder) await requirePgvector(db).catch((error) => db.close().then(() => Promise.reject(error)));
  const key = await admitKey(db, ownKey, { trusted: trustedKeys, generated: settings.signingKey === undefined });
  const corpus = tunedCorpus(db, { embedder, reranker: settings.rerank });
  const feed = createFeed(db, leaseMs);
  onDrive(feed, traceDrive);
  const sealer = createSealer(db, key);
  return {
    ...{ settings, db, key, trustedKeys, model, embedder, corpus, router, feed, sealer, leaseMs },
    groupCommit: createGroupCommit(db),
    graphs: createGraphs({ settings, db, corpus, embedder }),
    lessons: adoptedLessons(db, settings.workflows),
    conversations: createConversations(db),
    calibrations: createCalibrations(db),
    held: createHeldRuns(db, leaseMs),
    queue: createQueue(db),
    configs: await openConfigs(db, settings),
    schedules,
    stateChanges: createStateChanges(db),
    work: createWork(),
    onCommit(runId, events) {
      feed.publish(runId, events);
      if (events.at(-1)?.type === "run.ended") sealer.sealSoon();
    },
  };
}
