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

/** Whole processes, warm: `fourfold ask` against a script that only opens the same database, and --help against Node. */
export async function benchStartUp(): Promise<object> {
  const folder = mkdtempSync(join(tmpdir(), "fourfold-bench-"));
  const env = { ...process.env, FOURFOLD_MODEL: "", FOURFOLD_EMBEDDINGS: "" };
  const node =
    (...args: string[]) =>
    (): Promise<number> =>
      timed(() => execFileSync(process.execPath, args, { cwd: ROOT, env, stdio: "pipe" }));
  const ask = ["dist/cli/main.js", "ask", "What is the return window?", "--database", folder];
  try {
    await node(...ask, "--docs", "examples/shop/handbook")();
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
