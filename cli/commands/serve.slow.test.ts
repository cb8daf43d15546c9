import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, test, vi } from "vitest";
import { collect } from "../../testing/app.js";
import { CLI, runCli, startCli } from "../../testing/cli.js";
import { afterFile, freshDatabase, scratchFolder } from "../../testing/database.js";
import { clientOf, eventsIn } from "../../testing/server.js";

const config = join(scratchFolder(), "fourfold.config.mjs");
writeFileSync(
  config,
  `import { defineTool, defineWorkflow } from "fourfold";
  import { z } from "zod";
  console.log("noise from the config");
  const input = z.object({ untilSignal: z.boolean() });
  const run = ({ untilSignal }) => new Promise((resolve) => {
    console.log("noise from the tool");
    if (untilSignal) process.once("SIGTERM", () => setTimeout(resolve, 300, {}));
    else resolve({});
  });
  const tool = defineTool({ name: "linger", description: "Linger", effect: "read", input, run, timeoutMs: 120000 });
  const steps = [{ name: "linger", tool, args: ({ input }) => input }];
  export default { workflows: [defineWorkflow({ name: "linger", description: "Linger", input, steps })] };`,
);
const database = ["--database", await freshDatabase("embedded")];

test("serve prints its URL, sees keys that the CLI makes and revokes meanwhile, and drains on SIGTERM", async () => {
  const child = startCli(["serve", "--port", "0", "--config", config, ...database]);
  afterFile(() => child.kill("SIGKILL"));
  let stdout = "";
  child.stdout.on("data", (chunk) => (stdout += chunk));
  const printed = (pattern: RegExp) => vi.waitUntil(() => pattern.exec(stdout)?.[0], 100_000);
  const { send, read } = clientOf(await printed(/http:\/\/127\.0\.0\.1:\d+/));
  const keys = async (...args: string[]) => (await runCli(["keys", ...args, "--json", ...database])).json();

  const { id, key } = await keys("create", "dana", "--role", "support");
  expect((await send("/v1/me")).status).toBe(401);
  expect(await read("/v1/me", { key })).toEqual({ id: "dana", roles: ["support"] });
  const linger = (untilSignal: boolean) => ({ key, json: { input: { untilSignal } } });
  const lingering = read("/v1/workflows/linger/execute", linger(true));
  await printed(/noise from the tool/);
  const { runId } = await read("/v1/workflows/linger/execute", {
    ...linger(false),
    headers: { Prefer: "respond-async" },
  });
  expect((await collect(eventsIn(await send(`/v1/runs/${runId}/events`, { key })))).at(-1)!.data.type).toBe(
    "run.ended",
  );
  await keys("revoke", id);
  expect((await send("/v1/me", { key })).status).toBe(401);

  const exited = once(child, "exit");
  child.kill("SIGTERM");
  expect(await lingering).toMatchObject({ status: "completed" });
  expect(await exited).toEqual([0, null]);
});

test("mcp serves the real client on stdio, with nothing else on stdout", async () => {
  const client = new Client({ name: "test", version: "1" });
  const noise: Error[] = [];
  client.onerror = (error) => noise.push(error);
  const args = [CLI, "mcp", "--config", config, ...database];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, env: Object(process.env), stderr: "ignore" }),
  );
  afterFile(() => client.close());
  const reply = await client.callTool({ name: "linger", arguments: { untilSignal: false } });
  expect(reply.structuredContent).toMatchObject({ status: "completed" });
  expect(noise).toEqual([]);
});
