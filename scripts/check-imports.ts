// Fails when a folder imports from its own row or from one above it, when product code imports test code,
// or when files import each other in a circle. An import of types alone counts, since a reader must follow it too.
import { existsSync, readdirSync, readFileSync } from "node:fs";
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

/** The files that this one imports. */
function importsOf(file: string): string[] {
  // What stands in a template literal is text that the program writes, such as a new config.
  const code = readFileSync(file, "utf8").replace(/^(?:export )?const [A-Z_]+(?:: string)? = `[\s\S]*?`;$/gm, "");
  return [...code.matchAll(IMPORT)].map(([, target = ""]) => {
    if (!target.startsWith(".")) return "index.ts";
    const source = join(dirname(file), target).replace(/\.js$/, ".ts");
    return existsSync(source) ? source : `${source}x`;
  });
}

function upwardImports(imports: Map<string, string[]>): string[] {
  return [...imports].flatMap(([file, targets]) =>
    targets
      .filter((target) => topOf(target) !== topOf(file) && rowOf(topOf(target)) <= rowOf(topOf(file)))
      .map((target) => `${file}: ${topOf(file)} may not import ${target}`),
  );
}

function circles(imports: Map<string, string[]>): string[] {
  const seen = new Set<string>();
  const visit = (file: string, path: string[]): string[] => {
    if (path.includes(file)) return [`A circle: ${[...path.slice(path.indexOf(file)), file].join(" → ")}`];
    if (seen.has(file)) return [];
    seen.add(file);
    return (imports.get(file) ?? []).flatMap((target) => visit(target, [...path, file]));
  };
  return [...imports.keys()].flatMap((file) => visit(file, []));
}

const present = new Set(readdirSync("."));
const files = ROWS.flat()
  .filter((top) => present.has(top))
  .flatMap(sourceFiles);
const imports = new Map(files.map((file) => [file, [...new Set(importsOf(file))]]));
const problems = [...upwardImports(imports), ...circles(imports)];
console.log(problems.join("\n") || `Imports point downwards, with no circle, in ${files.length} files.`);
process.exitCode = problems.length > 0 ? 1 : 0;
