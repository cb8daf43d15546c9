import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { ROOT } from "../cli.js";
import { freshDatabase, scratchFolder } from "../database.js";
import { writeFiles } from "../files.js";

const run = promisify(execFile);
const SERVICE = join(ROOT, "testing/hosts/service.ts");
const REQUIRE = 'import { createRequire as made } from "node:module"; const require = made(import.meta.url);';
const OPTIONAL = Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).peerDependenciesMeta);
const DOCUMENTS = {
  "returns.md": "Unused items may be returned within 30 days.",
  "hours.html": "<p>The shop opens at nine.</p>",
};
const WORKS = {
  queued: "R-7",
  answer: expect.stringContaining("30 days"),
  workflows: expect.stringContaining("The number on the receipt"),
};

/** Bundles the service into a folder with no node_modules above it, and gives the way to run it there. */
async function bundle(format: "cjs" | "esm") {
  const cwd = scratchFolder();
  const outfile = join(cwd, format === "cjs" ? "service.cjs" : "service.mjs");
  const banner = { js: format === "esm" ? REQUIRE : "" };
  const options = { bundle: true, platform: "node", metafile: true, logLevel: "error" } as const;
  const { metafile } = await build({ ...options, entryPoints: [SERVICE], format, outfile, banner });
  // A user who lacks an optional package could not build a bundle that takes it in.
  const inputs = Object.keys(metafile.inputs).join();
  expect(OPTIONAL.filter((name) => inputs.includes(`node_modules/${name}/`))).toEqual([]);
  const args = [outfile, writeFiles(scratchFolder(), DOCUMENTS)];
  const start = async (FOURFOLD_DATABASE: string) => {
    const env = { ...process.env, NODE_PATH: "", FOURFOLD_DATABASE };
    return JSON.parse((await run(process.execPath, args, { cwd, env })).stdout);
  };
  return { cwd, start };
}

it("works on a server from a bundle alone, and says what needs the package beside it", async () => {
  const { start } = await bundle("esm");
  const external = expect.stringContaining("Keep fourfold external");
  expect(await start(await freshDatabase("server"))).toMatchObject({
    ...WORKS,
    added: 1,
    failed: [{ message: external }],
  });
  expect(await start("memory")).toEqual({ error: external });
});

it("has its threads and its console too, where the package is installed beside the bundle", async () => {
  const { cwd, start } = await bundle("cjs");
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/fourfold"));
  expect(await start(await freshDatabase("embedded"))).toMatchObject({ ...WORKS, added: 2, script: 200 });
});

it("compiles against the host's older Zod", async () => {
  const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node";
  const compiled = run(join(ROOT, "node_modules/.bin/tsc"), [...flags.split(" "), SERVICE], { cwd: ROOT });
  expect(await compiled.catch((error) => error)).toEqual({ stdout: "", stderr: "" });
});
