import { existsSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import type { Page } from "../core/page.js";
import type { Result } from "../core/result.js";
import type { Fourfold } from "../runtime/fourfold.js";
import type { FourfoldConfig } from "../server/config.js";
import { DEFAULT_DATABASE, isFolder } from "../store/location.js";
import { EXIT, exitStatusOf } from "./exit-status.js";
import type { GlobalFlags, PrincipalFlags } from "./flags.js";
import { loadConfig } from "./load-config.js";
import { renderResult } from "./render/result.js";
import { print, printError, printJson, printNote, showStatus, table } from "./terminal.js";

/** One run ends before optimising Postgres's WebAssembly would pay, so only its very hottest code is optimised. */
const V8_FOR_ONE_RUN = "--wasm-tiering-budget=500000000";
/** On a large machine, V8 otherwise lets garbage grow to several times the live heap before it collects. */
const V8_FOR_LONG_WORK = "--heap-growing-percent=50";

export interface Invocation {
  app: Fourfold;
  config: FourfoldConfig;
  /** Aborts on the first Ctrl-C or SIGTERM, so that the command can stop in good order. The second ends the process. */
  signal: AbortSignal;
}

/** Opens Fourfold as flags, environment and config say, and closes it whatever happens. */
export async function withApp(command: Command, work: (invocation: Invocation) => Promise<void>): Promise<void> {
  const isOneRun = command.name() === "ask" || command.name() === "run";
  setFlagsFromString(isOneRun ? V8_FOR_ONE_RUN : V8_FOR_LONG_WORK);
  const config = await loadConfig(command.optsWithGlobals<GlobalFlags>());
  const { pattern } = command.opts<{ pattern?: string }>();
  // A slip in the name is refused before a database is made for it.
  if (isOneRun && pattern) {
    const { requirePattern } = await import("../agents/registered/definition.js");
    const { LOCAL_OPERATOR } = await import("../core/principal.js");
    requirePattern(Array.isArray(config.patterns) ? config.patterns : [], pattern, LOCAL_OPERATOR);
  }
  showStatus("Opening the database…");
  const app = await open(config, isOneRun).finally(() => showStatus(""));

  const stopping = new AbortController();
  const stop = (): void => {
    if (stopping.signal.aborted) process.exit(EXIT.failed);
    printNote("Stopping. Press Ctrl-C again to quit at once.");
    stopping.abort();
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);
  try {
    await work({ app, config, signal: stopping.signal });
  } finally {
    await app.close();
  }
}

/** PGlite starts in a thread of its own, so the code is loaded meanwhile. A new folder waits until the config is checked. */
async function open(config: FourfoldConfig, isOneRun: boolean): Promise<Fourfold> {
  const { database = DEFAULT_DATABASE, schema } = config;
  const isWarm = typeof database === "string" && isFolder(database) && existsSync(join(database, "postgres"));
  const opening = isWarm ? (await import("../store/open.js")).openDatabase(database, schema) : undefined;
  opening?.catch(() => {});
  try {
    const { createOnOpening } = await import("../runtime/fourfold.js");
    const loading = isOneRun ? import("../agents/synthesizer/graph.js") : undefined;
    return (await Promise.all([createOnOpening(config, opening), loading]))[0];
  } catch (error) {
    await opening?.then(
      (db) => db.close(),
      () => {},
    );
    throw error;
  }
}

/** Prints a value as JSON or for a person, as the flags say. */
export function output<T>(command: Command, value: T, render: (value: T) => string): void {
  showStatus("");
  if (command.optsWithGlobals<GlobalFlags>().json) printJson(value);
  else print(render(value));
}

export function outputPage<Item>(
  command: Command,
  page: Page<Item>,
  view: { header: string[]; row(item: Item): string[]; empty: string },
): void {
  output(command, page, ({ items }) => (items.length > 0 ? table(view.header, items.map(view.row)) : view.empty));
  if (page.next) printNote(`There is more: add --cursor ${page.next}`);
}

export function outputResult(command: Command, result: Result): void {
  process.exitCode = exitStatusOf(result.status);
  const flags = command.optsWithGlobals<GlobalFlags & PrincipalFlags>();
  const onlyAnError = result.status === "failed" && result.steps.length === 0 && !result.parts;
  if (onlyAnError) printError(result.error?.message ?? result.answer);
  if (!onlyAnError || flags.json) output(command, result, () => renderResult(result, flags));
}
