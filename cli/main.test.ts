import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { type CliOptions, expectOneLine, runCli } from "../testing/cli.js";
import { openFresh, scratchFolder } from "../testing/database.js";

// The test shares the database, as a server would, which spares each command the start of its own.
const { location: database, db } = await openFresh();

const scratch = scratchFolder();
const env = { FOURFOLD_DATABASE: database };
const fourfold = (args: string[], options: CliOptions = {}) =>
  runCli(args, { ...options, env: { ...env, ...options.env } });

describe("fourfold", () => {
  it("answers with the quote, its file, the certainty and why the pattern was chosen", async () => {
    const { status, stdout } = await fourfold([
      "ask",
      "What is the return window?",
      "--docs",
      "examples/shop/handbook",
    ]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/"[^"]*30 days[^"]*"\n +returns\.md[\s\S]*Certainty +HIGH[\s\S]*Pattern +synthesizer: \w+/);
  });

  it("abstains with status 3, and prints the Result as JSON", async () => {
    const outcome = await fourfold(["ask", "-", "--json"], { input: "Who is the governor of Mars?" });
    expect([outcome.status, outcome.json().status]).toEqual([3, "abstained"]);
  });

  it("names the file that it cannot read, stores the rest, and fails", async () => {
    writeFileSync(join(scratch, "broken.pdf"), "not a PDF");
    const { status, stderr, json } = await fourfold([
      "ingest",
      join(scratch, "broken.pdf"),
      "examples/shop/handbook",
      "--json",
    ]);
    expect([status, stderr, json().unchanged.length > 0]).toEqual([1, expect.stringContaining("broken.pdf"), true]);
  });

  it.each([
    [["ask", "  "], "request is empty"],
    [["ask", "hello", "--fast"], "unknown option '--fast'"],
    [["ask", "hello", "--pattern", "oracle"], "reasoner, synthesizer"],
    [["ask", "hello", "--model", "gpt"], '"provider:name"'],
    [["ask", "hello", "--config", "nowhere.ts"], "does not exist"],
    [["aks"], "unknown command"],
  ])("refuses %j in one line, and makes no database for it", async (args, words) => {
    const cwd = scratchFolder();
    expectOneLine(await runCli(args, { cwd }), 2, words);
    expect(existsSync(join(cwd, ".fourfold"))).toBe(false);
  });

  it("verifies the audit log, and fails once a row is changed", async () => {
    await fourfold(["ask", "What is the return window?"]);
    const { runId } = (await fourfold(["runs", "--json"])).json().items[0];
    expect((await fourfold(["audit", "verify"])).status).toBe(0);
    await db.query("update fourfold.payloads set body = replace(body, 'return', 'refund') where run_id = $1", [runId]);
    const { status, stdout } = await fourfold(["audit", "verify"]);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`run ${runId}, entry 1: `)]);
  });
});
