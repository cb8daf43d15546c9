// Fails when a folder imports from its own row or from one above it, or when product code imports test code.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";

const ROWS = [
  ["index.ts", "cli", "console"],
  ["server", "evals"],
  ["runtime"],
  ["router"],
  ["agents"],
  ["evidence", "workflows"],
  ["uncertainty"],
  ["language", "models", "store"],
  ["core"],
];
const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*["'](\.\.?\/[^"']+|fourfold(?:\/\w+)?)["']/g;

const topOf = (path: string): string => path.split(sep)[0] ?? "";
const rowOf = (top: string): number => ROWS.findIndex((row) => row.includes(top));

function sourceFiles(top: string): string[] {
  if (top.endsWith(".ts")) return [top];
  const all = readdirSync(top, { recursive: true, encoding: "utf8" }).map((path) => join(top, path));
  // Benchmarks are not shipped, and drive the product from outside as tests do.
  return all.filter((path) => /\.tsx?$/.test(path) && !/\.test\.ts$|^evals.bench/.test(path));
}

function problemsIn(file: string): string[] {
  const from = topOf(file);
  // What stands in a template literal is text that the program writes, such as a new config.
  const code = readFileSync(file, "utf8").replace(/^(?:export )?const [A-Z_]+(?:: string)? = `[\s\S]*?`;$/gm, "");
  return [...code.matchAll(IMPORT)].flatMap(([statement, target = ""]) => {
    const to = target.startsWith(".") ? topOf(join(dirname(file), target)) : "index.ts";
    return to === from || rowOf(to) > rowOf(from) ? [] : [`${file}: ${from} may not import ${to} (${statement})`];
  });
}

const present = new Set(readdirSync("."));
const files = ROWS.flat()
  .filter((top) => present.has(top))
  .flatMap(sourceFiles);
const problems = files.flatMap(problemsIn);
console.log(problems.join("\n") || `Imports point downwards in ${files.length} files.`);
process.exitCode = problems.length > 0 ? 1 : 0;
