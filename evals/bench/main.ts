// npm run bench -- [NAME…] [--data ROOT] [--quick]
// With no name it runs them all. --quick gives the long ones a tenth of their work, to see that they run.
// It makes and drops databases of its own, on the server that FOURFOLD_TEST_POSTGRES names.
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { benchAudit } from "./audit.js";
import { benchFirstSentence } from "./first-sentence.js";
import { benchIngestAgain, benchLibrarySize } from "./library.js";
import { benchMemory } from "./memory.js";
import { benchOverhead } from "./overhead.js";
import { benchSearch } from "./search.js";
import { benchFirstAsk, benchStartUp } from "./start-up.js";
import { benchEach, benchWaiting } from "./steps.js";
import { benchTurns } from "./turns.js";
import { benchStoredRuns, benchWorkflow } from "./workflow.js";

const { values, positionals } = parseArgs({
  options: { data: { type: "string" }, quick: { type: "boolean" } },
  allowPositionals: true,
});
const scale = values.quick ? 0.1 : 1;
const server = process.env.FOURFOLD_TEST_POSTGRES ?? "";

const NO_HELP_CENTRE = "Not run: give --data, a folder with wixqa.";
const BENCHES: Record<string, () => Promise<unknown>> = {
  workflow: () => benchWorkflow(server, 0, scale),
  "workflow-50ms": () => benchWorkflow(server, 50, scale),
  each: () => benchEach(server),
  waiting: () => benchWaiting(server, scale),
  overhead: () => benchOverhead(server),
  turns: async () => (values.data ? benchTurns(server, values.data) : NO_HELP_CENTRE),
  "first-sentence": async () => (values.data ? benchFirstSentence(server, values.data) : NO_HELP_CENTRE),
  search: withData(benchSearch),
  "ingest-again": withData(benchIngestAgain),
  "library-size": withData(benchLibrarySize),
  "stored-runs": () => benchStoredRuns(server, scale),
  "start-up": benchStartUp,
  "first-ask": benchFirstAsk,
  memory: () => benchMemory(server, scale),
  audit: () => benchAudit(server, 100_000 * scale),
};
const NO_SERVER = ["start-up", "first-ask"];

const names = positionals.length > 0 ? positionals : Object.keys(BENCHES);
if (!names.every((name) => Object.hasOwn(BENCHES, name))) stop(`Choose from: ${Object.keys(BENCHES).join(", ")}.`);
if (!server && names.some((name) => !NO_SERVER.includes(name))) {
  stop("Set FOURFOLD_TEST_POSTGRES to a server's URL; scripts/postgres-up starts one.");
}

const rounded = (_: string, value: unknown): unknown =>
  typeof value === "number" ? Number(value.toPrecision(3)) : value;
console.log(`Node ${process.version}, ${availableParallelism()} cores`);
for (const name of names) console.log(name, JSON.stringify(await BENCHES[name]?.(), rounded, 2));

function withData(bench: (server: string, data: string) => Promise<unknown>): () => Promise<unknown> {
  return async () => (values.data ? bench(server, values.data) : "Not run: give --data, a folder with scifact.");
}

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}
