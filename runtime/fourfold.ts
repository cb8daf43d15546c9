import { requirePattern } from "../agents/registered/definition.js";
import type { Certainty } from "../core/certainty.js";
import { FourfoldError } from "../core/errors.js";
import type { RunEvent } from "../core/events.js";
import type { ZodType } from "../core/json-schema.js";
import type { Page } from "../core/page.js";
import { LOCAL_OPERATOR } from "../core/principal.js";
import type { Result } from "../core/result.js";
import type { Review } from "../core/review.js";
import type { Pattern, Route } from "../core/route.js";
import type { RunRecord, RunSummary } from "../core/run-summary.js";
import type { UndoPreview } from "../core/undo.js";
import type { CheckReport } from "../evidence/check/check-text.js";
import type { ReadOptions } from "../evidence/corpus/documents.js";
import type { DocumentEntry, SearchHit, SearchOptions, StoredDocument } from "../evidence/document.js";
import type { IngestInput, IngestOptions, IngestReport } from "../evidence/ingest.js";
import type { AuditHead } from "../store/audit/head.js";
import type { Receipt } from "../store/audit/receipt.js";
import type { AuditReport } from "../store/audit/verify.js";
import type { Database } from "../store/database.js";
import type { StaleAnswer } from "../store/stale-answers.js";
import { closeTools } from "../workflows/adapters/close-tools.js";
import type { CallerOptions } from "./api/caller.js";
import { type ConfirmOptions, confirm } from "./api/confirm.js";
import * as documents from "./api/documents.js";
import { type Replay, replay } from "./api/replay.js";
import * as requests from "./api/requests.js";
import * as reviews from "./api/reviews.js";
import * as runs from "./api/runs.js";
import { previewUndo, type UndoOptions, undo } from "./api/undo.js";
import { auditHead, receipt, type VerifyAuditOptions, verifyAudit } from "./audit/audit.js";
import { type ErasureSubject, erase } from "./audit/erase.js";
import type { Erasure } from "./audit/purge.js";
import { type FeedbackOptions, feedback } from "./learning/feedback.js";
import { allTools, type FourfoldOptions, settingsOf } from "./options.js";
import { type DeadLettersOptions, deadLetters, redrive } from "./queue/dead-letters.js";
import { type EnqueueOptions, enqueue, type Queued } from "./queue/enqueue.js";
import type { DeadLetter } from "./queue/parked-runs.js";
import { type WorkOptions, work } from "./queue/worker.js";
import { openServices, type Services } from "./services.js";
import { appState, type WatchableState } from "./state/app-state.js";
import { type AskOptions, askSubmission, type ExecuteOptions } from "./submission.js";
import { type PublishOptions, publish } from "./triggers/publish.js";

export interface Fourfold {
  /** Answers from the evidence, in the shape of `output` too. Each field that is filled has claims behind it. */
  ask<Output>(
    request: string,
    options: AskOptions & { output: ZodType<Output> },
  ): Promise<Result & { output?: Output }>;
  /** Routes a request and runs it. Abstaining, waiting, being refused and failing are statuses of the Result. */
  ask(request: string, options?: AskOptions): Promise<Result>;
  /** `ask`, as events. The last one holds the Result. */
  stream(request: string, options?: AskOptions): AsyncIterable<RunEvent>;
  /** Runs a workflow by name. */
  execute(workflow: string, input?: unknown, options?: ExecuteOptions): Promise<Result>;
  /** Answers a confirmation, as its requester, and gives the Result after its run has gone on. */
  confirm(confirmationId: string, options: ConfirmOptions): Promise<Result>;
  /** Says where a request would go, and runs nothing. */
  route(request: string, options?: AskOptions): Promise<Route>;
  /** Checks any text against its sources, claim by claim. */
  check(text: string, sources: string[]): Promise<CheckReport>;

  /** Stores documents, files and folders. A bad file is listed in the report, and the rest are stored. */
  ingest(inputs: IngestInput[], options?: IngestOptions): Promise<IngestReport>;
  /** Finds passages, best first. */
  search(query: string, options?: SearchOptions): Promise<SearchHit[]>;
  /** The newest version, or the one that a citation names. */
  document(documentId: string, options?: ReadOptions): Promise<StoredDocument>;
  /** Lists the documents, without their text. */
  documents(options?: documents.ListOptions): Promise<Page<DocumentEntry>>;
  /** Takes a document out of search. Old answers can still show what they cited. */
  removeDocument(documentId: string): Promise<void>;
  /** Past answers whose sources have since been changed or removed. */
  staleAnswers(options?: documents.ListOptions): Promise<Page<StaleAnswer>>;

  /** A run, with its Result once it has ended or waits. */
  run(runId: string, options?: CallerOptions): Promise<RunRecord>;
  /** Lists runs, newest first. */
  runs(options?: runs.RunsOptions): Promise<Page<RunSummary>>;
  /** A run's log, followed live until the run ends or waits. */
  events(runId: string, options?: runs.EventsOptions): AsyncIterable<RunEvent>;
  /** Stops a run in whichever process drives it, and undoes what it did. */
  cancel(runId: string, options?: CallerOptions): Promise<Result>;
  /**
   * Undoes a finished run's writes, the latest first and each at most once, in a run of its own whose Result this gives.
   * It takes the role "undoer", and the roles of all that the run used.
   */
  undo(runId: string, options: UndoOptions): Promise<Result>;
  /** Says what `undo` would take back and what it could not, and changes nothing. */
  previewUndo(runId: string, options?: CallerOptions): Promise<UndoPreview>;
  /** Runs the graph again from what the log recorded, calls nothing outside, and compares the Results. */
  replay(runId: string, options?: CallerOptions): Promise<Replay>;
  /** Drives the runs whose lease has lapsed, and those whose wait is over or whose review has expired. */
  recover(): Promise<Result[]>;

  /** Accepts a request, or a workflow, for a worker to run. Follow it with `events`. */
  enqueue(what: Queued, options?: EnqueueOptions): Promise<{ runId: string }>;
  /** Starts a worker in this process, which stops when Fourfold closes. */
  work(options?: WorkOptions): Promise<void>;
  /** The runs that workers gave up on. */
  deadLetters(options?: DeadLettersOptions): Promise<Page<DeadLetter>>;
  /** Queues a dead letter again, to go on from where it stopped. */
  redrive(runId: string, options?: CallerOptions): Promise<void>;
  /** Queues a run for each trigger on the topic. With a `key`, it also wakes the runs that wait for that. */
  publish(topic: string, data?: unknown, options?: PublishOptions): Promise<{ runIds: string[] }>;
  /** One scope of the state that runs share. */
  state(scope: string, options?: CallerOptions): WatchableState;

  /** Why a run waits, and the exact action. */
  review(reviewId: string, options?: CallerOptions): Promise<Review>;
  /** Lists reviews, most urgent first. */
  reviews(options?: reviews.ReviewsOptions): Promise<Page<Review>>;
  /** Decides a review, and gives the Result after its run has resumed. */
  decide(reviewId: string, options: reviews.DecideOptions): Promise<Result>;

  /** Stores what a run's principal, or an admin, thinks of it, for `fourfold learn`. */
  feedback(runId: string, options: FeedbackOptions): Promise<void>;
  /** Fits and stores the map from certainty to `probability`, for this pattern and the current model. */
  calibrate(pattern: Pattern, cases: readonly { certainty: Certainty; correct: boolean }[]): Promise<void>;

  /** Checks every hash, signature and seal: of the whole log, or of one run. */
  verifyAudit(options?: VerifyAuditOptions): Promise<AuditReport>;
  /** A signed account of a run, which `verifyReceipt` checks without the database. */
  receipt(runId: string, options?: CallerOptions): Promise<Receipt>;
  /** Where the log ends now. Keep it elsewhere, and pass it to `verifyAudit` later. */
  auditHead(): Promise<AuditHead>;
  /** Erases content for good, wherever it is stored. The erasure is logged, and the log still verifies. */
  erase(subject: ErasureSubject): Promise<Erasure>;

  /** Waits for what is under way, 30 seconds at most by default, seals the log, and lets the process exit. */
  close(options?: { timeoutMs?: number }): Promise<void>;
}

const SERVICES = Symbol.for("fourfold.services");

export async function createFourfold(options: FourfoldOptions = {}): Promise<Fourfold> {
  return fourfoldOver(await openServices(settingsOf(options)));
}

/** `createFourfold` for the CLI, which begins to open the database before it has even loaded this file. */
export async function createOnOpening(options: FourfoldOptions, opening?: Promise<Database>): Promise<Fourfold> {
  return fourfoldOver(await openServices(settingsOf(options), opening));
}

function fourfoldOver(services: Services): Fourfold {
  const method =
    <Args extends unknown[], T>(work: (services: Services, ...args: Args) => Promise<T>) =>
    (...args: Args): Promise<T> =>
      services.work.run(() => work(services, ...args));
  let closing: Promise<void> | undefined;

  const app: Fourfold = {
    ask: method(requests.ask),
    stream: (request, options) => requests.stream(services, () => askSubmission(services.settings, request, options)),
    execute: method(requests.execute),
    confirm: method(confirm),
    route: method(requests.route),
    check: method(async (_, text, sources) => {
      const { checkText } = await import("../evidence/check/check-text.js");
      return checkText(text, sources, { model: requests.looseModel(services, LOCAL_OPERATOR) });
    }),

    ingest: method(async ({ corpus, settings }, inputs, options) =>
      (await import("../evidence/ingest.js")).ingest(corpus, inputs, options, { readers: settings.readers }),
    ),
    search: method(documents.search),
    document: method(documents.document),
    documents: method(documents.documents),
    removeDocument: method(documents.removeDocument),
    staleAnswers: method(documents.staleAnswers),

    run: method(runs.run),
    runs: method(runs.runs),
    events: (runId, options) => runs.events(services, runId, options),
    cancel: method(runs.cancel),
    undo: method(undo),
    previewUndo: method(previewUndo),
    replay: method(replay),
    recover: method(runs.recover),

    enqueue: method(enqueue),
    work: method(work),
    deadLetters: method(deadLetters),
    redrive: method(redrive),
    publish: method(publish),
    state: (scope, options) => appState(services, scope, options),

    review: method(reviews.review),
    reviews: method(reviews.reviews),
    decide: method(reviews.decide),

    feedback: method(feedback),
    calibrate: method(async ({ settings, calibrations, model }, pattern, cases) => {
      requirePattern(settings.patterns, pattern, LOCAL_OPERATOR);
      await calibrations.fit(pattern, model?.id, cases);
    }),

    verifyAudit: method(verifyAudit),
    receipt: method(receipt),
    auditHead: method(auditHead),
    erase: method(erase),

    close({ timeoutMs = 30_000 } = {}) {
      closing ??= close(services, timeoutMs);
      return closing;
    },
  };
  return Object.defineProperty(app, SERVICES, { value: services });
}

/** For the server, the CLI and the evals, which need more than the public methods. */
export function servicesOf(app: Fourfold): Services {
  const services: Services | undefined = Reflect.get(Object(app), SERVICES);
  if (!services) throw new FourfoldError("invalid_input", "Pass the Fourfold that `await createFourfold()` gave.");
  return services;
}

async function close(
  { settings, work, held, queue, configs, feed, sealer, db }: Services,
  timeoutMs: number,
): Promise<void> {
  await work.drain(timeoutMs);
  held.abandonAll();
  configs.close();
  await closeTools(allTools(settings));
  await queue.close();
  await feed.close();
  await sealer.seal().finally(() => db.close());
}
