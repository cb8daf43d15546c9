import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { alternate, median, ROOT, timed } from "./measure.js";

const ONLY_OPEN = `
  import { PGlite } from "@electric-sql/pglite";
  import { vector } from "@electric-sql/pglite-pgvector";
  const db = new PGlite({ dataDir: process.argv[1], extensions: { vector } });
  await db.query("select 1");
  await db.close();`;

const env = { ...process.env, FOURFOLD_MODEL: "", FOURFOLD_EMBEDDINGS: "" };
const ASK = ["dist/cli/main.js", "ask", "What is the return window?"];
const DOCS = ["--docs", "examples/shop/handbook"];

function node(...args: string[]): () => Promise<number> {
  return () => timed(() => execFileSync(process.execPath, args, { cwd: ROOT, env, stdio: "pipe" }));
}

/** Whole processes: `fourfold ask --docs` in a new folder, against the same command once more. */
export async function benchFirstAsk(): Promise<object> {
  const rounds: { first: number; second: number }[] = [];
  while (rounds.length < 5) {
    const folder = mkdtempSync(join(tmpdir(), "fourfold-bench-"));
    const ask = node(...ASK, ...DOCS, "--database", join(folder, "new"));
    try {
      rounds.push({ first: await ask(), second: await ask() });
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  return {
    firstOverSecond: median(rounds.map(({ first, second }) => first / second)),
    ms: { first: median(rounds.map(({ first }) => first)), second: median(rounds.map(({ second }) => second)) },
  };
}

/** Whole processes, warm: `fourfold ask` against a script that only opens the same database, and --help against Node. */
export async function benchStartUp(): Promise<object> {
  const folder = mkdtempSync(join(tmpdir(), "fourfold-bench-"));
  const ask = [...ASK, "--database", folder];
  try {
    await node(...ask, ...DOCS)();
    const rounds = await alternate(9, {
      ask: node(...ask),
      open: node("--input-type=module", "-e", ONLY_OPEN, join(folder, "postgres")),
      help: node("dist/cli/main.js", "--help"),
      bare: node("-e", ""),
    });
    const of = (value: (round: (typeof rounds)[number]) => number): number => median(rounds.map(value));
    return {
      askOverOpen: of(({ ask, open }) => ask / open),
      helpOverNode: of(({ help, bare }) => help / bare),
      ms: {
        ask: of(({ ask }) => ask),
        open: of(({ open }) => open),
        help: of(({ help }) => help),
        node: of(({ bare }) => bare),
      },
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
