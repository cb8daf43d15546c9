// npm run simulate -- --schedules N [--seed S] [--shrinks N] [--trace] [--fault NAME | --faults]
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { bundle, ROOT } from "./bundle.js";
import type { Exploration } from "./explore.js";
import { FAULTS } from "./faults.js";

const FEW = 20;

const { faults, ...exploration } = new Command("npm run simulate --")
  .description(
    "Plays seeded schedules of work and failure against the real runtime, and checks each against the world.",
  )
  .option("--schedules <count>", "how many to play", wholeNumber, 300)
  .option("--seed <seed>", "of the first schedule; each later one has the next", wholeNumber, 1)
  .option("--shrinks <count>", "the most schedules to try in shrinking a failure", wholeNumber, 400)
  .option("--trace", "print what happens in each schedule", false)
  .addOption(new Option("--fault <name>", "put this fault into the product").choices(Object.keys(FAULTS)))
  .addOption(new Option("--faults", "put in each fault in turn, and fail unless all are caught").conflicts("fault"))
  .parse()
  .opts<Exploration & { faults?: true }>();

if (faults) {
  for (const [name, each] of Object.entries(FAULTS)) {
    const { stdout } = await simulate({ ...exploration, shrinks: 0, trace: false, fault: name }, "pipe");
    const caught = stdout.match(/^Seed \d+ breaks the invariant "(\w+)".*/m);
    const rightly = each.breaks.some((invariant) => invariant === caught?.[1]);
    console.log(`${rightly ? "caught" : "MISSED"}  ${name}: ${caught?.[0] ?? stdout.split("\n")[0]}`);
    if (!rightly) process.exitCode = 1;
  }
} else {
  process.exitCode = (await simulate(exploration, "inherit")).status ?? 1;
}

/** The program is written where it finds the packages, and runs in a process of its own since it takes over time. */
async function simulate(options: Exploration, output: "pipe" | "inherit") {
  const cache = join(ROOT, "node_modules", ".cache");
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, "simulation-"));
  const outfile = join(folder, "explore.mjs");
  try {
    await bundle(outfile, FAULTS[options.fault ?? ""]);
    // Optimising PGlite's code takes longer than a few schedules do.
    const flags = ["--enable-source-maps", "--no-warnings", ...(options.schedules <= FEW ? ["--liftoff-only"] : [])];
    return spawnSync(process.execPath, [...flags, outfile, JSON.stringify(options)], {
      stdio: ["ignore", output, "inherit"],
      encoding: "utf8",
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}
