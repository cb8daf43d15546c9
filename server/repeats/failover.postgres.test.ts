import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { CHAT_CLIENTS } from "../../testing/chat-clients.js";
import { startCli } from "../../testing/cli.js";
import { afterFile, freshDatabase, scratchFolder } from "../../testing/database.js";
import { clientOf } from "../../testing/server.js";

const folder = scratchFolder();
const [config, payments] = [join(folder, "fourfold.config.mjs"), join(folder, "payments")];
writeFileSync(
  config,
  `import { appendFileSync } from "node:fs";
  import { defineTool, defineWorkflow } from "fourfold";
  import { z } from "zod";
  const input = z.object({ orderId: z.string() });
  const step = (name, effect, run) =>
    ({ name, args: ({ input }) => input, tool: defineTool({ name, description: name, effect, input, run, timeoutMs: 120000 }) });
  const steps = [
    step("pay", "write", ({ orderId }) => appendFileSync(${JSON.stringify(payments)}, orderId + "\\n")),
    step("notify", "read", () => (process.env.DOOMED ? new Promise(() => console.log("stalled")) : {})),
  ];
  const refund = defineWorkflow({ name: "refund", description: "Refund an order", examples: ["refund order 7"], input, steps });
  export default { leaseMs: 2000, workflows: [refund] };`,
);
const database = await freshDatabase();

async function serve(env = {}) {
  const child = startCli(["serve", "--port", "0", "--config", config, "--database", database], { env });
  afterFile(() => child.kill("SIGKILL"));
  let stdout = "";
  child.stdout.on("data", (chunk) => (stdout += chunk));
  const url = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(stdout)?.[0], 100_000);
  return { child, url, stalled: () => stdout.split("stalled").length - 1 };
}

test("pays once when a server is killed after paying, and the repeats go to another", async () => {
  const [doomed, other] = await Promise.all([serve({ DOOMED: "1" }), serve()]);
  const balanced: typeof fetch = (url, init) =>
    fetch(doomed.child.killed ? String(url).replace(doomed.url, other.url) : url, init);
  const chats = [CHAT_CLIENTS.openai, CHAT_CLIENTS["AI SDK"], CHAT_CLIENTS.LangChain].map((chat, index) =>
    chat(`refund order 10${index}`, { url: doomed.url, fetch: balanced }),
  );
  const execute = ({ url }: { url: string }) =>
    clientOf(url).read("/v1/workflows/refund/execute", { json: { input: { orderId: "103" } } });
  const executed = execute(doomed).catch(() => execute(other));
  await vi.waitUntil(() => doomed.stalled() === 4, 60_000);
  doomed.child.kill("SIGKILL");

  for (const reply of await Promise.all(chats)) expect(reply).toContain("was carried out once");
  expect(await executed).toMatchObject({ status: "completed" });
  expect(readFileSync(payments, "utf8").trim().split("\n").sort()).toEqual(["100", "101", "102", "103"]);
});
