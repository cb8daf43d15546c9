import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { ROOT } from "./cli.js";
import { runningDatabase, scratchFolder } from "./database.js";

function programIn(page: string): string {
  const text = readFileSync(join(ROOT, page), "utf8");
  return /```ts\n(import [^`]*?(?:`[^`\n]*`[^`]*?)*await app\.close\(\);\n)```/.exec(text)![1]!;
}

it.each([
  ["README.md", "completed"],
  ["docs/workflows.md", "Tins left: 1"],
])("compiles and runs the program in %s", async (page, printed) => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/fourfold"));
  for (const name of ["zod", "@types"]) symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  writeFileSync(join(cwd, "example.mts"), programIn(page));

  const env = { ...process.env, FOURFOLD_DATABASE: await runningDatabase() };
  const run = (file: string, args: string) => promisify(execFile)(file, args.split(" "), { cwd, env });
  await run(join(ROOT, "node_modules/.bin/tsc"), "--strict --skipLibCheck --module nodenext --types node example.mts");
  expect((await run(process.execPath, "example.mjs")).stdout).toContain(printed);
});
