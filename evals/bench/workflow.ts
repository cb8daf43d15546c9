import { type ChildProcess, execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { alternate, median, ROOT, withDatabases } from "./measure.js";

const CONTENDERS = ["fourfold", "fourfold-idempotent", "dbos", "mastra", "langgraph", "floor"];
const PEERS = join(ROOT, "evals/bench/peers");
const RUNS = 320;
const ROUNDS = 7;

interface Race {
  /** How long each step's work takes. */
  toolMs: number;
  /** In each round. */
  runs: number;
  warmUp(index: number): number;
}

/**
 * Six steps, 32 runs at once, in runs a second. A ratio is the median of the rounds' own ratios. The headline is default
 * tools against DBOS, the fastest peer. `scale` is the share of the usual runs to make.
 */
export async function benchWorkflow(server: string, toolMs: number, scale: number): Promise<object> {
  if (!existsSync(join(PEERS, "node_modules"))) {
    execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: PEERS, stdio: ["ignore", 2, 2] });
  }
  const runs = (toolMs > 0 ? RUNS / 2 : RUNS) * scale;
  const rounds = await race(server, CONTENDERS, { toolMs, runs, warmUp: () => runs });
  const speeds = (name: string): number[] => rounds.map((round) => Number(round[CONTENDERS.indexOf(name)]));
  const ratios = (ours: string, peer: string): number[] =>
    speeds(ours).map((speed, round) => speed / Number(speeds(peer)[round]));
  const each = (names: string[], values: (name: string) => number[]): object =>
    Object.fromEntries(names.map((name) => [name, median(values(name))]));
  const peers = CONTENDERS.filter((name) => !name.startsWith("fourfold"));
  const headline = ratios("fourfold", "dbos");
  return {
    overDbos: { median: median(headline), lowest: Math.min(...headline), highest: Math.max(...headline) },
    runsPerSecond: each(CONTENDERS, speeds),
    defaultToolsOver: each(peers, (peer) => ratios("fourfold", peer)),
    idempotentToolsOver: each(peers, (peer) => ratios("fourfold-idempotent", peer)),
  };
}

/** The time of a run with 20,000 runs stored, over that with 2,000, as the rounds begin. */
export async function benchStoredRuns(server: string, scale: number): Promise<object> {
  const warmUp = (index: number): number => (index === 0 ? 2000 : 20_000) * scale;
  const rounds = await race(server, ["fourfold", "fourfold"], { toolMs: 0, runs: (RUNS / 2) * scale, warmUp });
  return { timePerRun: median(rounds.map(([few, many]) => Number(few) / Number(many))) };
}

function race(server: string, names: readonly string[], { toolMs, runs, warmUp }: Race): Promise<number[][]> {
  return withDatabases(server, names.length, async (urls) => {
    const children = names.map((name, index) =>
      fork(join(ROOT, "evals/bench/contender-process.ts"), [name, String(urls[index]), String(toolMs)], {
        execArgv: ["--import", "jiti/register"],
        env: { ...process.env, MASTRA_TELEMETRY_DISABLED: "1" },
      }),
    );
    try {
      await Promise.all(children.map(answerOf));
      await Promise.all(children.map((child, index) => runsPerSecond(child, warmUp(index))));
      const measures = Object.fromEntries(children.map((child, index) => [index, () => runsPerSecond(child, runs)]));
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
  const onExit = (): void => died.abort(new Error(`A contender died: ${child.spawnargs.at(-3)}`));
  child.once("exit", onExit);
  const [answer] = await once(child, "message", { signal: died.signal });
  child.off("exit", onExit);
  return answer;
}
