import { type ChildProcess, execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { alternate, median, ROOT, withDatabases } from "./measure.js";

const CONTENDERS = ["fourfold", "langgraph", "mastra", "dbos", "floor"] as const;
const PEERS = join(ROOT, "evals/bench/peers");
const RUNS = 320;
const ROUNDS = 7;

/** Six empty steps, 32 runs at once, in runs a second. A ratio is the median of the rounds' own ratios. */
export async function benchWorkflow(server: string): Promise<object> {
  if (!existsSync(join(PEERS, "node_modules"))) {
    execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: PEERS, stdio: ["ignore", 2, 2] });
  }
  const rounds = await race(server, CONTENDERS, () => RUNS);
  const each = (value: (round: number[], index: number) => number): object =>
    Object.fromEntries(CONTENDERS.map((name, index) => [name, median(rounds.map((round) => value(round, index)))]));
  return {
    runsPerSecond: each((round, index) => Number(round[index])),
    fourfoldOver: each((round, index) => Number(round[0]) / Number(round[index])),
  };
}

/** The time of a run with 20,000 runs stored, over that with 2,000, as the rounds begin. */
export async function benchStoredRuns(server: string): Promise<object> {
  const rounds = await race(server, ["fourfold", "fourfold"], (index) => (index === 0 ? 2000 : 20_000));
  return { timePerRun: median(rounds.map(([few, many]) => Number(few) / Number(many))) };
}

function race(server: string, names: readonly string[], warmUp: (index: number) => number): Promise<number[][]> {
  return withDatabases(server, names.length, async (urls) => {
    const children = names.map((name, index) =>
      fork(join(ROOT, "evals/bench/contender-process.ts"), [name, String(urls[index])], {
        execArgv: ["--import", "jiti/register"],
        env: { ...process.env, MASTRA_TELEMETRY_DISABLED: "1" },
      }),
    );
    try {
      await Promise.all(children.map(answerOf));
      for (const [index, child] of children.entries()) await runsPerSecond(child, warmUp(index));
      const measures = Object.fromEntries(children.map((child, index) => [index, () => runsPerSecond(child, RUNS)]));
      return (await alternate(ROUNDS, measures)).map((round) => Object.values(round));
    } finally {
      for (const child of children) child.kill();
    }
  });
}

function runsPerSecond(child: ChildProcess, runs: number): Promise<number> {
  child.send(runs);
  return answerOf(child);
}

async function answerOf(child: ChildProcess): Promise<number> {
  const died = new AbortController();
  const onExit = (): void => died.abort(new Error(`A contender died: ${child.spawnargs.at(-2)}`));
  child.once("exit", onExit);
  const [answer] = await once(child, "message", { signal: died.signal });
  child.off("exit", onExit);
  return answer;
}
