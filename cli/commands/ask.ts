import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { AnswerSoFar } from "../../core/preview.js";
import type { Result } from "../../core/result.js";
import type { TaskOptions } from "../../core/task.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import type { AskOptions } from "../../runtime/submission.js";
import { EXIT } from "../exit-status.js";
import {
  type GlobalFlags,
  number,
  type PrincipalFlags,
  principalOf,
  repeated,
  withFilter,
  withPrincipal,
} from "../flags.js";
import { withConsent } from "../prompt.js";
import { startResult } from "../render/result.js";
import { printNote, showStatus } from "../terminal.js";
import { outputResult, withApp } from "../with-app.js";
import { ingestPaths, summarise } from "./ingest.js";

interface AskFlags extends PrincipalFlags, Omit<AskOptions, "principal" | "signal" | "output"> {
  output?: string;
  docs?: string[];
  conversation?: string;
  constraint?: string[];
}

export function addAsk(program: Command): void {
  withFilter(withPrincipal(program.command("ask")))
    .description("route a request to a pattern, and run it")
    .argument("<request...>", 'in plain language; "-" reads it from standard input')
    .option("--pattern <name>", "skip the router: reasoner, synthesizer, planner, executor, or one of your own")
    .option("--docs <path>", "ingest this file or folder first, for good (repeatable)", repeated)
    .option("--conversation <id>", "go on with a conversation, or begin one")
    .option("--context <text>", "background for the reasoner and the planner")
    .option("--constraint <text>", "something that the answer or plan must respect (repeatable)", repeated)
    .option("--audit", "allow only the executor and the synthesizer")
    .option("--consequential", "send a reasoned answer of low certainty to review")
    .option("--plan-only", "show what would be done, and do nothing")
    .option("--goal <name>", "the planner's goal check, from the config")
    .option("--max-risk <rate>", "answer only where the calibrated error rate is under this", number)
    .option("--output <schema>", "answer in this shape too: a JSON Schema, or the path of a file that holds one")
    .option("--idempotency-key <key>", "the same key gives the same run")
    .action(async (words: string[], flags: AskFlags, command: Command) => {
      const request = await requestOf(words);
      const output = flags.output === undefined ? undefined : schemaOf(flags.output);
      await withApp(command, async (invocation) => {
        const { app, signal } = invocation;
        const { as, role, docs, conversation, constraint, ...rest } = flags;
        if (docs && !(await ingestFirst(app, docs, signal))) return;
        const options = {
          ...rest,
          principal: principalOf(flags),
          conversationId: conversation,
          constraints: constraint,
          output,
          signal,
        };
        const { json } = command.optsWithGlobals<GlobalFlags>();
        const result = await askWatching(app, request, options, json ? undefined : startResult);
        outputResult(command, await withConsent(command, invocation, options.principal, result));
      });
    });
}

/** An empty request is refused before a database is made for it. */
async function requestOf(words: string[]): Promise<string> {
  const given = words.join(" ");
  const request = given === "-" ? await (await import("node:stream/consumers")).text(process.stdin) : given;
  if (request.trim()) return request;
  throw new FourfoldError(
    "invalid_input",
    'The request is empty. Ask something: fourfold ask "What is the return window?"',
  );
}

function schemaOf(given: string): TaskOptions["output"] {
  try {
    return JSON.parse(given.trimStart().startsWith("{") ? given : readFileSync(given, "utf8"));
  } catch (error) {
    const advice = "Give a JSON Schema, or the path of a file that holds one.";
    throw new FourfoldError("invalid_input", `--output cannot be read: ${messageOf(error)}. ${advice}`);
  }
}

/** False when nothing at all could be read, since an answer would then mislead. */
export async function ingestFirst(app: Fourfold, paths: string[], signal: AbortSignal): Promise<boolean> {
  const report = await ingestPaths(app, paths, { signal });
  const changed = report.added.length + report.updated.length + report.removed.length;
  if (changed > 0) printNote(summarise(report));
  if (report.failed.length === 0 || changed + report.unchanged.length > 0) return true;
  process.exitCode = EXIT.failed;
  return false;
}

/** Where a person is watching, shows the run's progress, and has `start` print each sentence once it is checked. */
export async function askWatching(
  app: Fourfold,
  request: string,
  options: AskOptions,
  start?: (soFar: AnswerSoFar) => void,
): Promise<Result> {
  if (!start || !process.stdout.isTTY) {
    showStatus("Working…");
    return app.ask(request, options);
  }
  let pattern = "";
  let soFar: AnswerSoFar = { answer: "", claims: [] };
  for await (const event of app.stream(request, options)) {
    if (event.type === "run.routed") pattern = event.route.pattern;
    if (event.type === "node.entered") showStatus(`${pattern}: ${event.node}…`);
    if (event.type === "text.delta" && event.claims) {
      soFar = { answer: soFar.answer + event.text, claims: [...soFar.claims, ...event.claims] };
      start(soFar);
    }
    if (event.type === "run.ended" || event.type === "run.waiting")
      return (await app.run(event.runId)).result ?? event.result;
  }
  throw new FourfoldError("erased", "That run's content has been erased.");
}
