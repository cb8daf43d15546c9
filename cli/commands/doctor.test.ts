import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { runCli } from "../../testing/cli.js";
import { afterFile, scratchFolder } from "../../testing/database.js";
import { createDesk } from "../../testing/desk.js";
import { startProvider } from "../../testing/provider.js";
import { diagnose, type Finding } from "../diagnose.js";

const byName = (checks: Finding[]) =>
  Object.fromEntries(checks.map(({ name, status, message }) => [name, `${status}: ${message}`]));

function configFile(config: object): string {
  const file = join(scratchFolder(), "fourfold.config.mjs");
  writeFileSync(file, `export default ${JSON.stringify(config)};`);
  return file;
}

test("passes in an empty folder, and leaves it empty", async () => {
  const cwd = scratchFolder();
  const { status, stdout } = await runCli(["doctor"], { cwd });
  expect([status, existsSync(join(cwd, ".fourfold"))]).toEqual([0, false]);
  expect(stdout).toMatch(/^warn +model +None.*Set FOURFOLD_MODEL/m);
});

test("reports every fault, exits with 1, and prints no secret", async () => {
  const config = configFile({ signingKey: "hunter2-seed", model: "nonsense", server: { host: "0.0.0.0", prot: 1 } });
  const args = ["doctor", "--json", "--config", config, "--database", "mysql://root:hunter2@db/x"];
  const { status, stdout, stderr, json } = await runCli(args);
  const failed = json().checks.flatMap((check: Finding) => (check.status === "fail" ? [check.name] : []));
  expect(failed).toEqual(["config", "database", "signing key", "model", "authentication"]);
  expect([status, json().ok]).toEqual([1, false]);
  expect(stdout + stderr).not.toContain("hunter2");
});

test("sees another process's signing key and what waits, and calls providers only when asked", async () => {
  const app = await testApp({ workflows: createDesk().workflows, signingKey: "a".repeat(64) });
  const { database } = servicesOf(app).settings;
  await app.execute("refund_order", { orderId: "91" });
  await app.enqueue({ workflow: "refund_order", input: { orderId: "1" } });
  const provider = await startProvider();
  afterFile(() => provider.close());
  const models = { model: provider.model("chat"), embeddings: provider.embedder };

  const found = byName(await diagnose({ database, config: configFile({ ...models, signingKey: "b".repeat(64) }) }));
  expect(found["signing key"]).toMatch(new RegExp(`^fail: .*${servicesOf(app).key.id}`));
  expect([found.pgvector, found.queue, found.reviews].join()).toMatch(/^ok: .*Queued: 1.*Open: 1 medium/);
  expect(provider.requests).toEqual([]);

  const config = configFile({ ...models, signingKey: "a".repeat(64) });
  const called = Object.values(byName(await diagnose({ database, config, call: true })));
  expect(called.filter((line) => /^fail|answered/.test(line))).toEqual([
    expect.stringMatching(/^ok: .* answered\.$/),
    expect.stringMatching(/^ok: .* 64 dimensions/),
  ]);
});
