import { type Command, InvalidArgumentError } from "commander";
import type { ReadingTrial } from "../../runtime/learning/learn-readings.js";
import type { Retuning } from "../../runtime/learning/retune-retrieval.js";
import { type StepFigures, stepReport } from "../../runtime/learning/step-report.js";
import type { Trial } from "../../runtime/learning/trial.js";
import { type Kind, NOTHING_ADOPTED, revert, type Version, versionsOf } from "../../runtime/learning/versions.js";
import type { Services } from "../../runtime/services.js";
import { number } from "../flags.js";
import { print, printNote, showProgress, table } from "../terminal.js";
import { output, withApp } from "../with-app.js";

const WORDING: Record<Kind, { learn: string; revert: string; score: string; cases: string }> = {
  weights: {
    learn: "Retune them with: fourfold learn retrieval",
    revert: "revert",
    score: "mean reciprocal rank",
    cases: "QUESTIONS",
  },
  examples: {
    learn: "Try them with: fourfold learn readings",
    revert: "revert --readings",
    score: "share read right",
    cases: "RUNS",
  },
};
const READINGS = ["--readings", "of the corrections, in place of the search weights"] as const;
const RUNS_NAMED = 10;

export function addLearn(program: Command): void {
  const learn = program.command("learn").description("put feedback to use");

  learn
    .command("retrieval")
    .description("retune the search weights, and adopt them if they win on held-out questions")
    .action((_: object, command: Command) =>
      withServices(command, async (services, signal) => {
        const { retuneRetrieval } = await import("../../runtime/learning/retune-retrieval.js");
        output(command, await retuneRetrieval(services, { signal, progress: showProgress }), renderRetuning);
      }),
    );

  learn
    .command("readings")
    .description("try corrected patterns and workflows as examples, and adopt them if they win on held-out runs")
    .action((_: object, command: Command) =>
      withServices(command, async (services, signal) => {
        const { learnReadings } = await import("../../runtime/learning/learn-readings.js");
        output(command, await learnReadings(services, { signal, progress: showProgress }), renderReadings);
      }),
    );

  learn
    .command("history")
    .description("list the adopted versions of the search weights")
    .option(...READINGS)
    .action((flags: KindFlags, command: Command) =>
      withServices(command, async ({ db }) =>
        output(command, await versionsOf(db, kindOf(flags)), (versions) => renderVersions(kindOf(flags), versions)),
      ),
    );

  learn
    .command("revert")
    .description("go back to the version of the search weights that applied before")
    .option(...READINGS)
    .action((flags: KindFlags, command: Command) =>
      withServices(command, async ({ db }) =>
        output(
          command,
          { reverted: await revert(db, kindOf(flags)) },
          ({ reverted }) => `Version ${reverted} is reverted.`,
        ),
      ),
    );

  learn
    .command("examples")
    .description("print the reasoner's right runs as JSON Lines for fine-tuning")
    .action((_: object, command: Command) =>
      withServices(command, async ({ db }) => {
        const { trainingExamples } = await import("../../runtime/learning/training-examples.js");
        await printLines(trainingExamples(db), "examples");
      }),
    );

  learn
    .command("cases")
    .description("print feedback, corrections included, as a case file for fourfold eval")
    .action((_: object, command: Command) =>
      withServices(command, async ({ db }) => {
        const { feedbackCases } = await import("../../runtime/learning/feedback-cases.js");
        await printLines(feedbackCases(db), "cases");
      }),
    );

  learn
    .command("steps")
    .description("report slow and failing workflow steps")
    .option("--days <n>", "how far back to look", days, 30)
    .action((flags: { days: number }, command: Command) =>
      withServices(command, async ({ db }) => output(command, await stepReport(db, flags.days), renderSteps)),
    );
}

function withServices(
  command: Command,
  work: (services: Services, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  return withApp(command, async ({ app, signal }) =>
    work((await import("../../runtime/fourfold.js")).servicesOf(app), signal),
  );
}

interface KindFlags {
  readings?: boolean;
}

function kindOf({ readings }: KindFlags): Kind {
  return readings ? "examples" : "weights";
}

function days(text: string): number {
  if (number(text) > 0 && number(text) <= 36_500) return number(text);
  throw new InvalidArgumentError("Give a number of days, such as 7.");
}

async function printLines(lines: AsyncIterable<unknown>, what: string): Promise<void> {
  let count = 0;
  for await (const line of lines) {
    print(JSON.stringify(line));
    count++;
  }
  printNote(
    count > 0 ? `Exported ${what}: ${count}.` : `There are no ${what} yet. Rate runs with: fourfold feedback RUN right`,
  );
}

function renderRetuning({ version, trial }: Retuning): string {
  const figures = `Fitted on ${trial.fittedOn} questions. On ${trial.heldOut} others: ${describe("weights", trial)}.`;
  return `${figures}\n${verdictOn("weights", version)}`;
}

function renderReadings({ version, trial, corrections, broken, unsupported }: ReadingTrial): string {
  const places = corrections.map(({ pattern, workflow }) => workflow ?? pattern);
  const counts = [...new Set(places)].map((place) => `${places.filter((each) => each === place).length} to ${place}`);
  const named = (runIds: string[]): string =>
    runIds.slice(0, RUNS_NAMED).join(", ") + (runIds.length > RUNS_NAMED ? ", and more (see --json)" : "");
  return [
    `Fitted on ${trial.fittedOn} runs, with these corrections: ${counts.join(", ")}.`,
    `On ${trial.heldOut} others: ${describe("examples", trial)}.`,
    broken.length > 0 && `Called right, and would now go elsewhere: ${named(broken)}.`,
    unsupported.length > 0 && `Left out until an admin, or others, agree: ${named(unsupported)}.`,
    verdictOn("examples", version),
  ]
    .filter(Boolean)
    .join("\n");
}

function verdictOn(kind: Kind, version: number | undefined): string {
  return version
    ? `Adopted as version ${version}. Undo it with: fourfold learn ${WORDING[kind].revert}`
    : "That is no clear win, so nothing was changed.";
}

function renderVersions(kind: Kind, versions: Version<Kind>[]): string {
  if (versions.length === 0) return `${NOTHING_ADOPTED[kind]}. ${WORDING[kind].learn}`;
  const inUse = versions.find(({ revertedAt }) => !revertedAt);
  return table(
    ["VERSION", "ADOPTED (UTC)", "STATE", `ON HELD-OUT ${WORDING[kind].cases}`],
    versions.map((each) => [
      String(each.version),
      each.adoptedAt.toISOString().slice(0, 16).replace("T", " "),
      each === inUse ? "in use" : each.revertedAt ? "reverted" : "replaced",
      describe(kind, each.trial),
    ]),
  );
}

function describe(kind: Kind, { before, after, wins, losses }: Trial): string {
  return `${WORDING[kind].score} ${before.toFixed(3)} to ${after.toFixed(3)}, ${wins} better and ${losses} worse`;
}

function renderSteps(steps: StepFigures[]): string {
  if (steps.length === 0) return "No workflow step was called in that time.";
  return table(
    ["WORKFLOW", "STEP", "CALLS", "FAILED", "RETRIED", "UNDONE", "RATED WRONG", "MEDIAN MS", "P95 MS", "FINDING"],
    steps.map(({ workflow, step, calls, failed, retried, undone, ratedWrong, medianMs, p95Ms, findings }) =>
      [workflow, step, calls, failed, retried, undone, ratedWrong, medianMs, p95Ms, findings.join(", ")].map(String),
    ),
  );
}
