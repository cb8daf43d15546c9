// In a bundle, a lazy import waits for no file, whose timing the scheduler could not control.
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { Fault } from "./faults.js";

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/** Each new process would train on its workflows' wording, which is pure, and costs more than the rest of a schedule. */
const TRAINER = "router/fallback/likeness.ts";
const TRAIN_ONCE = `{
  const train = trainLikeness, known = {};
  const wording = (workflows) => JSON.stringify(workflows.map((each) => [each.name, each.description, each.examples]));
  trainLikeness = (workflows) => (known[wording(workflows)] ??= train(workflows));
}`;

/** The packages stay outside the bundle, and the product loads some of them with `require`. */
const REQUIRE = `const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);`;

/** Writes the simulation and the product's source as one program. */
export async function bundle(outfile: string, fault: Fault | undefined): Promise<void> {
  const edited = new Map([[TRAINER, readFileSync(join(ROOT, TRAINER), "utf8") + TRAIN_ONCE]]);
  if (fault) edited.set(fault.file, withFault(fault));
  const load = ({ path }: { path: string }) => {
    const contents = edited.get(relative(ROOT, path).replaceAll("\\", "/"));
    return contents === undefined ? undefined : { contents, loader: "ts" as const };
  };
  await build({
    entryPoints: [join(ROOT, "testing/simulation/explore.ts")],
    ...{ outfile, bundle: true, packages: "external", platform: "node", format: "esm", sourcemap: true },
    banner: { js: REQUIRE },
    plugins: [{ name: "edits", setup: ({ onLoad }) => onLoad({ filter: /\.ts$/ }, load) }],
  });
}

export function withFault({ file, mended, faulty }: Fault): string {
  const around = readFileSync(join(ROOT, file), "utf8").split(mended);
  if (around.length === 2) return around.join(faulty);
  throw new Error(`${file} does not hold ${JSON.stringify(mended)} exactly once. Bring faults.ts up to date.`);
}
