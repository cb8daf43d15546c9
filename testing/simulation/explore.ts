// The program that `main.ts` bundles and starts: it plays schedules until one breaks an invariant, and shrinks that one.
import { inspect } from "node:util";
import fc from "fast-check";
import { workflowsOf } from "./config.js";
import type { History, Violation } from "./history.js";
import { openHost } from "./host.js";
import { play } from "./play.js";
import { type Schedule, schedules } from "./schedule.js";
import { installScheduler } from "./scheduler.js";

export interface Exploration {
  seed: number;
  schedules: number;
  /** The most schedules to play in search of a smaller failing one. */
  shrinks: number;
  /** Prints what happened in every schedule. */
  trace: boolean;
  /** The name of the fault that is in the bundle. */
  fault?: string;
}

/** Every so often a schedule is played twice, since a seed is worth nothing unless it gives the same history. */
const REPLAY_EVERY = 25;
const PROGRESS_EVERY = 500;

const options: Exploration = JSON.parse(process.argv[2] ?? "");
const scheduler = installScheduler();
const host = await openHost(process.env.FOURFOLD_TEST_POSTGRES);
// Stopping between two schedules leaves no database behind.
let interrupted = false;
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    interrupted = true;
  });
}
const drawing = (seed: number) => ({ seed, numRuns: 1, unbiased: true });

async function explore(): Promise<boolean> {
  const counts = new Map<string, number>();
  let played = 0;
  for (; played < options.schedules && !interrupted; played++) {
    const seed = options.seed + played;
    if (played > 0 && played % PROGRESS_EVERY === 0) console.error(`${played} so far`);
    const [schedule] = fc.sample(schedules, drawing(seed)) as [Schedule];
    const history = await play(schedule, scheduler, host);
    if (options.trace) console.log(`Seed ${seed}\n${history.lines.join("\n")}\n`);
    const [violation] = history.violations;
    if (violation) {
      console.log(`Seed ${seed} breaks the invariant "${violation.invariant}": ${violation.message}`);
      if (options.shrinks > 0) await printShrunk(seed, violation, { schedule, history });
      const fault = options.fault ? ` --fault ${options.fault}` : "";
      console.log(`Play it again with: npm run simulate -- --schedules 1 --seed ${seed}${fault}`);
      return false;
    }
    if (seed % REPLAY_EVERY === 1 && !(await playsAlike(seed, schedule, history))) return false;
    for (const [kind, count] of history.counts) counts.set(kind, (counts.get(kind) ?? 0) + count);
  }
  console.log(`${played} schedules from seed ${options.seed} kept every invariant. They held:`);
  console.log(tally(counts));
  return !interrupted;
}

async function playsAlike(seed: number, schedule: Schedule, first: History): Promise<boolean> {
  const [before, now] = [first, await play(schedule, scheduler, host)].map(({ lines }) => lines.join("\n"));
  if (before === now) return true;
  console.log(`Seed ${seed} gave two histories. Something reads a clock or a chance that is not the scheduler's.`);
  console.log(`\n${before}\n\n${now}`);
  return false;
}

async function printShrunk(seed: number, { invariant }: Violation, failed: { schedule: Schedule; history: History }) {
  let smallest = failed;
  let plays = 0;
  const keepsInvariant = async (schedule: Schedule): Promise<boolean> => {
    if (plays++ > options.shrinks || interrupted) return true;
    const history = await play(schedule, scheduler, host);
    if (history.violations[0]?.invariant !== invariant) return true;
    smallest = { schedule, history };
    return false;
  };
  await fc.check(fc.asyncProperty(schedules, keepsInvariant), drawing(seed));
  const { outages, orders, workflows, ...rest } = smallest.schedule;
  const line = (part: unknown): string => `  ${inspect(part, { depth: null, compact: true, breakLength: Infinity })}`;
  const parts = [rest, ...outages, ...orders, ...workflowsOf(smallest.schedule).flatMap(({ steps }) => steps)];
  console.log(["", "Shrunk to:", ...parts.map(line), "", ...smallest.history.lines, ""].join("\n"));
}

/** One line for each group of kinds, such as "tool: crash" and "tool: stall". */
function tally(counts: Map<string, number>): string {
  const groups = new Map<string, string[]>();
  for (const kind of [...counts.keys()].sort()) {
    const [group = "", name] = kind.split(": ");
    groups.set(group, [...(groups.get(group) ?? []), `${name} ${counts.get(kind)}`]);
  }
  return [...groups].map(([group, entries]) => `  ${group.padEnd(16)} ${entries.join(", ")}`).join("\n");
}

const clean = await explore().finally(() => host.close());
process.exitCode = clean ? 0 : 1;
