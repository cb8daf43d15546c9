import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { runCli } from "../../testing/cli.js";
import { runningDatabase, scratchFolder } from "../../testing/database.js";
import { createDesk } from "../../testing/desk.js";

const database = await runningDatabase();
const app = await testApp({ database, workflows: createDesk().workflows });
const { runId } = await app.execute("refund_order", { orderId: "1042" }, { principal: { id: "alice", roles: [] } });
await app.close();

const files = scratchFolder();
const fourfold = (...args: string[]) => runCli([...args, "--database", database], { cwd: files });
const saved = (name: string, text: string) => {
  writeFileSync(join(files, name), text);
  return join(files, name);
};
const receipt = (await fourfold("audit", "export", runId)).stdout;
const publicKey = (await fourfold("audit", "key")).stdout;

describe("fourfold audit verify FILE", () => {
  const home = scratchFolder();
  writeFileSync(join(home, "fourfold.config.js"), "throw new Error('The config was run.');");
  const auditor = (...args: string[]) =>
    runCli(["audit", "verify", ...args], { cwd: home, env: { XDG_CONFIG_HOME: home }, input: receipt });

  it("checks a receipt against the local key", async () => {
    expect(await fourfold("audit", "verify", saved("receipt.json", receipt))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`The receipt verifies: run ${runId}`),
    });
  });

  it("checks it against --key, and makes no database and no key, and runs no config", async () => {
    expect((await auditor("-", "--key", saved("key.pem", publicKey))).status).toBe(0);
    expect((await auditor("-", "--key", publicKey, "--json")).json()).toEqual({ ok: true, runId });
    expect(await auditor("-")).toMatchObject({ status: 2, stderr: expect.stringContaining("Pass --key") });
    expect(readdirSync(home)).toEqual(["fourfold.config.js"]);
  });

  it("refuses an edited receipt, and says where", async () => {
    const edited = saved("edited.json", receipt.replace('"1042"', '"1043"'));
    expect(await auditor(edited, "--key", publicKey)).toMatchObject({
      status: 1,
      stdout: "The receipt is refused, at request. This was changed after it was signed.\n",
    });
  });
});

describe("fourfold erase, backup and restore", () => {
  it("move an erased log to another database, where it verifies against the head that was kept", async () => {
    expect((await fourfold("erase")).status).toBe(2);
    expect((await fourfold("erase", "--principal", "alice", "--json")).json()).toMatchObject({ runs: 1 });
    const head = saved("head.json", (await fourfold("audit", "head")).stdout);
    expect((await fourfold("backup", "backup.gz")).status).toBe(0);

    const there = ["--database", await runningDatabase()];
    expect((await runCli(["restore", join(files, "backup.gz"), ...there])).status).toBe(0);
    expect((await runCli(["audit", "verify", "--head", head, "--json", ...there])).json()).toMatchObject({
      ok: true,
      runs: 2,
    });
  });
});
