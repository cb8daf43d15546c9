import { FourfoldError, messageOf } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Model, ModelReply } from "../../models/model.js";
import { type Label, type Lessons, labelKey, trainLessons } from "../../router/lessons.js";
import { looseModel } from "../api/requests.js";
import type { RunDeps } from "../run/execute-run.js";
import { lessonsInUse } from "./adopted-lessons.js";
import { type ReadingCase, readingCases } from "./reading-cases.js";
import { isClearWin, LEAST_HELD_OUT, type Trial, type TrialOptions, trialOf } from "./trial.js";
import { adopt } from "./versions.js";

export interface ReadingTrial {
  /** Absent when the corrections were not adopted. */
  version?: number;
  trial: Trial;
  /** The corrections that were tried. */
  corrections: (Label & { runId: string })[];
  /** The ids of held-out runs that were called right, and that the corrections would send elsewhere. */
  broken: string[];
  /** The ids of corrected runs that were left out, since neither an admin nor enough others said the same. */
  unsupported: string[];
}

/** Of the held-out runs that were called right. Among fewer than twenty, that is none. */
const BREAKABLE_SHARE = 0.05;

/** Tries half of the rated runs as examples, and adopts them only if the real router then reads the other half better. */
export async function learnReadings(deps: RunDeps, options: TrialOptions = {}): Promise<ReadingTrial> {
  const { db, settings } = deps;
  const { fitting, heldOut, unsupported } = await readingCases(db, settings.workflows);
  const corrections = fitting.filter(({ isCorrection }) => isCorrection);
  if (corrections.length === 0 || heldOut.length < LEAST_HELD_OUT) {
    const waiting = unsupported.length > 0 ? ` Another ${unsupported.length} need an admin, or others, to agree.` : "";
    throw new FourfoldError(
      "invalid_input",
      `Too few rated runs: ${corrections.length} corrections to learn from and ${heldOut.length} runs to hold out, and it ` +
        `takes 1 and ${LEAST_HELD_OUT}.${waiting} Call runs right, or correct them: fourfold feedback RUN wrong --workflow NAME`,
    );
  }

  const score = scorer(deps, options.signal);
  const [current, proposed] = [await lessonsInUse(db, settings.workflows), trainLessons(settings.workflows, fitting)];
  const [before, after]: [number[], number[]] = [[], []];
  for (const each of heldOut) {
    before.push(await score(each, current));
    after.push(await score(each, proposed));
    options.progress?.("held-out runs read", after.length, heldOut.length);
  }

  const trial = trialOf(fitting.length, before, after);
  const broken = heldOut.filter(({ isCorrection }, at) => !isCorrection && before[at] && !after[at]);
  const calledRight = heldOut.filter(({ isCorrection }) => !isCorrection);
  const won = isClearWin(trial) && broken.length <= BREAKABLE_SHARE * calledRight.length;
  return {
    version: won ? await adopt(db, "examples", fitting.map(withoutText), trial) : undefined,
    trial,
    corrections: corrections.map(withoutText),
    broken: broken.map(({ runId }) => runId),
    unsupported: unsupported.map(({ runId }) => runId),
  };
}

/** Reads a case as its principal's message, and gives 1 if it goes where it belongs. Nothing is run. */
function scorer(deps: RunDeps, signal?: AbortSignal): (each: ReadingCase, lessons?: Lessons) => Promise<number> {
  const failures: unknown[] = [];
  const model = deps.model && remembering(deps.model, failures);
  // With no model, the synthesizer takes what is meant for a pattern that needs one.
  const servedBy = (label: Label): string =>
    labelKey(model || !["reasoner", "planner"].includes(label.pattern) ? label : DOCUMENTS);

  return async (each, lessons) => {
    signal?.throwIfAborted();
    const { request, principal, audit, context } = each.task;
    const route = await deps.router.route(request, {
      ...{ principal, audit, context, corpus: deps.corpus, lessons: async () => lessons },
      model: looseModel({ ...deps, model }, principal, signal),
    });
    // The router has fallen back on its rules, which are not what is on trial.
    if (failures.length > 0) {
      const why = messageOf(failures[0]);
      throw new FourfoldError("model_unavailable", `The model failed (${why}), so nothing was changed. Try again.`);
    }
    return Number(!route.parts && servedBy(route) === servedBy(each));
  };
}

const DOCUMENTS: Label = { pattern: "synthesizer" };

/** A prompt that the corrections leave as it was gets the same reply, so that chance wins and loses nothing. */
function remembering(model: Model, failures: unknown[]): Model {
  const known = new Map<string, Promise<ModelReply>>();
  return {
    id: model.id,
    async generate(request) {
      const key = fingerprint([request.system, request.messages]);
      try {
        const reply = known.get(key) ?? model.generate(request);
        known.set(key, reply);
        return await reply;
      } catch (error) {
        failures.push(error);
        throw error;
      }
    },
  };
}

function withoutText({ runId, pattern, workflow }: ReadingCase): Label & { runId: string } {
  return { runId, pattern, workflow };
}
