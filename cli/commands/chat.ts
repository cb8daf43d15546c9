import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { describeError } from "../../core/errors.js";
import type { Filter } from "../../core/labels.js";
import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { EXIT } from "../exit-status.js";
import { type GlobalFlags, type PrincipalFlags, principalOf, repeated, withFilter, withPrincipal } from "../flags.js";
import { renderReply, renderResult, startReply, startResult } from "../render/result.js";
import { print, printError, printJson, printNote, showStatus } from "../terminal.js";
import { type Invocation, withApp } from "../with-app.js";
import { askWatching, ingestFirst } from "./ask.js";

interface ChatFlags extends PrincipalFlags, GlobalFlags {
  docs?: string[];
  filter?: Filter;
  conversation?: string;
  verbose?: boolean;
}

const REVIEW_POLL_MS = 1000;

export function addChat(program: Command): void {
  withFilter(withPrincipal(program.command("chat")))
    .description("hold a conversation, one message to a line")
    .option("--docs <path>", "ingest this file or folder first, for good (repeatable)", repeated)
    .option("--conversation <id>", "go on with a conversation")
    .option("--verbose", "show each reply's quotes, steps, certainty and route")
    .action((_: object, command: Command) =>
      withApp(command, async (invocation) => {
        const { app, signal } = invocation;
        const flags = command.optsWithGlobals<ChatFlags>();
        if (flags.docs && !(await ingestFirst(app, flags.docs, signal))) return;
        // A review must be open to a decision from another terminal while the chat goes on.
        await (await import("../../runtime/fourfold.js")).servicesOf(app).db.share?.();
        await chat(invocation, flags);
      }),
    );
}

async function chat({ app, config, signal }: Invocation, flags: ChatFlags): Promise<void> {
  const { conversation: conversationId = crypto.randomUUID() } = flags;
  const { createInterface } = await import("node:readline");
  const isWatched = process.stdin.isTTY && process.stdout.isTTY;
  if (isWatched) {
    if (!config.model) printNote("No model is set, so rules read your messages. Choose one with --model.");
    printNote(`Ctrl-D ends the chat. To come back to it, add --conversation ${conversationId}`);
  }
  const lines = createInterface({ input: process.stdin, output: isWatched ? process.stdout : undefined, signal });
  const closed = new AbortController();
  let turn: AbortController | undefined;
  lines.on("close", () => closed.abort());
  lines.on("SIGINT", () => (turn && !turn.signal.aborted ? turn.abort() : lines.close()));
  const prompt = (): void => void (closed.signal.aborted || turn || lines.prompt(true));
  const show = (result: Result): void => {
    showStatus("");
    if (flags.json) printJson(result);
    else print(`${flags.verbose ? renderResult(result, flags) : renderReply(result)}\n`);
    prompt();
    if (result.review || result.status === "waiting") afterWait(app, result, closed.signal).then(show, () => {});
  };

  const start = flags.verbose ? startResult : startReply;

  prompt();
  for await (const line of lines) {
    if (signal.aborted) break;
    if (line.trim()) {
      turn = new AbortController();
      const options = {
        principal: principalOf(flags),
        conversationId,
        filter: flags.filter,
        signal: AbortSignal.any([signal, turn.signal]),
      };
      await askWatching(app, line, options, flags.json ? undefined : start).then(show, (error) => {
        printError(describeError(error).message);
        process.exitCode = EXIT.failed;
      });
      turn = undefined;
    }
    prompt();
  }
  if (isWatched) print("");
}

/** The run's next Result, once its review has been decided, or a worker has taken it past its wait. */
async function afterWait(app: Fourfold, { runId, review, answer }: Result, signal: AbortSignal): Promise<Result> {
  for (;;) {
    await sleep(REVIEW_POLL_MS, undefined, { signal });
    const { result } = await app.run(runId);
    if (result && (result.review?.id !== review?.id || result.answer !== answer)) return result;
  }
}
