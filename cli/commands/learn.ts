import { type Command, InvalidArgumentError } from "commander";
import type { Retuning } from "../../runtime/learning/retune-retrieval.js";
import { type StepFigures, stepReport } from "../../runtime/learning/step-report.js";
import {
  revertWeights,
  type Trial,
  type WeightVersion,
  weightVersions,
} from "../../runtime/learning/weight-versions.js";
import type { Services } from "../../runtime/services.js";
import { number } from "../flags.js";
import { print, printNote, showProgress, table } from "../terminal.js";
import { output, withApp } from "../with-app.js";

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
    .command("history")
    .description("list the adopted versions of the search weights")
    .action((_: object, command: Command) =>
      withServices(command, async ({ db }) => output(command, await weightVersions(db), renderVersions)),
    );

  learn
    .command("revert")
    .description("go back to the search weights that applied before")
    .action((_: object, command: Command) =>
      withServices(command, async ({ db }) =>
        output(command, { reverted: await revertWeights(db) }, ({ reverted }) => `Version ${reverted} is reverted.`),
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
    .description("print feedback, pattern corrections included, as a case file for fourfold eval")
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
  const verdict = version
    ? `Adopted as version ${version}. Undo it with: fourfold learn revert`
    : "That is no clear win, so nothing was changed.";
  return `Fitted on ${trial.fittedOn} questions. On ${trial.heldOut} others: ${describe(trial)}.\n${verdict}`;
}

function renderVersions(versions: WeightVersion[]): string {
  if (versions.length === 0) return "The default weights are in use. Retune them with: fourfold learn retrieval";
  const inUse = versions.find(({ revertedAt }) => !revertedAt);
  return table(
    ["VERSION", "ADOPTED (UTC)", "STATE", "ON HELD-OUT QUESTIONS"],
    versions.map((each) => [
      String(each.version),
      each.adoptedAt.toISOString().slice(0, 16).replace("T", " "),
      each === inUse ? "in use" : each.revertedAt ? "reverted" : "replaced",
      describe(each.trial),
    ]),
  );
}

function describe({ before, after, wins, losses }: Trial): string {
  return `mean reciprocal rank ${before.toFixed(3)} to ${after.toFixed(3)}, ${wins} better and ${losses} worse`;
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
