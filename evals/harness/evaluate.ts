import { requirePattern } from "../../agents/registered/definition.js";
import { FourfoldError } from "../../core/errors.js";
import { LOCAL_OPERATOR } from "../../core/principal.js";
import { resolveEmbedder, resolveModels } from "../../models/resolve.js";
import { type FourfoldOptions, type Settings, settingsOf } from "../../runtime/options.js";
import { type Calibrated, calibrate } from "./calibrate.js";
import { type Comparison, compare, readBaseline } from "./compare.js";
import { type Measures, measure } from "./measure.js";
import { type CaseFile, readCases } from "./read-cases.js";
import { live, type Recording, record, replay } from "./recording.js";
import { type CaseResult, type RunOptions, runCases } from "./run-cases.js";
import { openSandbox } from "./sandbox.js";

export interface EvalOptions extends RunOptions {
  docs?: string[];
  /** An earlier report, and how far accuracy may fall below it. */
  baseline?: string;
  tolerance?: number;
  /** A file of model calls to write, or to read. */
  record?: string;
  replay?: string;
  calibrate?: boolean;
  /** Told of each malformed line and each guess, before any case is run. */
  warn?(message: string): void;
}

/** It begins as a suite's report does. Its `baselines` are the earlier run's metrics. */
export interface CasesReport extends Measures, Pick<CaseFile, "malformed"> {
  suite: string;
  cases: number;
  baselines: Record<string, number>;
  startedAt: string;
  model: string | null;
  embeddings: string | null;
  replayed: boolean;
  comparison?: Comparison;
  calibrations?: Calibrated[];
  results: CaseResult[];
}

/** Runs a file of cases through the product as the config sets it up. Mistakes in the options show before any run. */
export async function evaluate(file: string, config: FourfoldOptions, options: EvalOptions = {}): Promise<CasesReport> {
  const startedAt = new Date().toISOString();
  const settings = settingsOf(config);
  if (options.calibrate && settings.database === "memory") {
    throw new FourfoldError(
      "invalid_input",
      "A calibration in memory would be lost at once. Name a database to keep it in.",
    );
  }
  requirePattern(settings.patterns, options.pattern, LOCAL_OPERATOR);
  const { cases, malformed, warnings } = await readCases(file, settings.patterns);
  for (const message of [...malformed.map(({ message }) => message), ...warnings]) options.warn?.(message);
  const baseline = options.baseline === undefined ? undefined : await readBaseline(options.baseline, cases);
  const recording = await recordingFor(settings, options);

  const { docs, signal, progress } = options;
  const { app, close } = await openSandbox(settings, {
    ...{ model: recording.model, embedder: recording.embedder, docs, signal },
    onProgress: ({ done, total }) => progress?.("documents", done, total),
  });
  let results: CaseResult[];
  try {
    results = await runCases(app, cases, recording, options);
    await recording.save();
  } finally {
    await close();
  }

  const { metrics, ...measures } = measure(results);
  return {
    ...{ suite: file, cases: results.length, metrics, baselines: baseline?.metrics ?? {}, ...measures, startedAt },
    model: recording.model?.id ?? null,
    embeddings: recording.embedder?.id ?? null,
    replayed: options.replay !== undefined,
    comparison: baseline && compare(results, baseline, options.tolerance),
    calibrations: options.calibrate ? await calibrate(settings, recording.model?.id, results) : undefined,
    malformed,
    results,
  };
}

async function recordingFor({ embeddings, ...specs }: Settings, options: EvalOptions): Promise<Recording> {
  if (options.replay !== undefined) return replay(options.replay);
  const models = {
    model: await resolveModels(specs),
    embedder: embeddings ? await resolveEmbedder(embeddings) : undefined,
  };
  return options.record === undefined ? live(models) : record(models, options.record);
}
