import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { beforeAll, describe, expect, it, vi } from "vitest";
import type { Fourfold } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { notesServer } from "../../testing/mcp-server.mjs";
import { call, plan, scriptedPlanner } from "../../testing/scripted-planner.js";
import { inputJsonSchema } from "../json-schema.js";
import type { Tool } from "../tool.js";
import { closeTools } from "./close-tools.js";
import type { McpServer } from "./mcp-server.js";
import { mcpTools } from "./mcp-tools.js";

const root = join(import.meta.dirname, "../..");
const stdio = { command: process.execPath, args: [join(root, "testing/mcp-server.mjs")] };
const sessions = new Map<unknown, StreamableHTTPServerTransport>();

async function serveHttp(): Promise<McpServer> {
  const notes: string[] = [];
  const http = createServer(async (request, response) => {
    if (request.headers.authorization !== "Bearer test") return void response.writeHead(401).end();
    const id = request.headers["mcp-session-id"];
    let transport = sessions.get(id);
    if (!transport && id) return void response.writeHead(404).end();
    if (!transport) {
      const session = crypto.randomUUID();
      transport = new StreamableHTTPServerTransport({ sessionIdGenerator: () => session });
      sessions.set(session, transport);
      await notesServer(notes, () => http.closeAllConnections()).connect(transport);
    }
    await transport.handleRequest(request, response);
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  afterFile(() => http.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${(http.address() as AddressInfo).port}/`,
    headers: { authorization: "Bearer test" },
  };
}

function run(tools: Tool[], name: string): Promise<unknown> {
  const context = { runId: "r", principal: { id: "p", roles: [] }, idempotencyKey: "k", signal: AbortSignal.any([]) };
  return Promise.resolve(tools.find((tool) => tool.name === name)?.run({}, context));
}

describe.each([
  ["stdio", async () => stdio],
  ["HTTP", serveHttp],
])("over %s", (_, start) => {
  let server: McpServer;
  let tools: Tool[];
  let app: Fourfold;
  let script = scriptedPlanner([]);
  beforeAll(async () => {
    server = await start();
    tools = await mcpTools(server, {
      "*": { roles: ["clerk"] },
      list: { effect: "read" },
      add: { undo: (_input, _output, { call }) => call("pop", {}) },
      vanish: { timeoutMs: 3000 },
      pop: false,
    });
    afterFile(() => closeTools(tools));
    const model = { id: "scripted:model", generate: (request: never) => script.generate(request) };
    app = await testApp({ tools, model, planner: { approval: () => false } });
  });
  const ask = (...steps: ReturnType<typeof call>[]) => {
    script = scriptedPlanner([{ plans: [plan(...steps)] }]);
    return app.ask("Keep notes", { pattern: "planner", goal: () => true });
  };

  it("counts each tool as a write unless the config says otherwise", () => {
    const effects = Object.fromEntries(tools.map(({ name, effect }) => [name, effect]));
    expect(effects).toEqual({ list: "read", add: "write", about: "write", vanish: "write", refuse: "write" });
    expect(tools.map(({ roles }) => roles?.join())).toEqual(Array(5).fill("clerk"));
    expect(inputJsonSchema((tools[1] as Tool).input).properties).toEqual({
      text: { type: "string", description: "The note" },
    });
  });

  it("takes isError as a failure, and undoes through a tool that the model cannot see", async () => {
    const result = await ask(call("add", { text: "a" }), call("list"), call("refuse"));
    expect(result).toMatchObject({ status: "rolled_back", error: { code: "tool_failed" } });
    expect(result.steps[1]?.output).toEqual({ notes: ["a"] });
    expect(await run(tools, "list")).toEqual({ notes: [] });
  });

  it("takes a connection lost in a write as an unknown outcome, and connects again", async () => {
    const result = await ask(call("vanish"));
    expect((await app.review(result.review?.id ?? "")).kind).toBe("unknown_outcome");
    sessions.clear();
    expect(await run(tools, "list")).toEqual({ notes: [] });
  });

  it("lets the process exit, closed or not", async () => {
    const program = `
      import { mcpTools } from "./dist/workflows/adapters/mcp-tools.js";
      import { closeTools } from "./dist/workflows/adapters/close-tools.js";
      const server = ${JSON.stringify(server)};
      const [closed, open] = await Promise.all([mcpTools(server), mcpTools(server)]);
      await closeTools(closed);
      console.log(open.length);`;
    const exited = promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], {
      cwd: root,
      timeout: 90_000,
    });
    expect((await exited).stdout.trim()).toBe("6");
  });
});

it("gives the child only the variables that the config names, and ends it on close", async () => {
  vi.stubEnv("SOME_SECRET", "hidden");
  const tools = await mcpTools({ ...stdio, env: { GIVEN: "yes", UNSET: undefined } });
  const { env, pid, key } = (await run(tools, "about")) as { env: Record<string, string>; pid: number; key: string };
  expect([env.SOME_SECRET, env.GIVEN, key]).toEqual([undefined, "yes", "k"]);
  await closeTools(tools.map((tool) => ({ ...tool })));
  expect(() => process.kill(pid, 0)).toThrow("ESRCH");
});

it("offers only the named tools when the rest are left out", async () => {
  const tools = await mcpTools(await serveHttp(), { "*": false, add: { name: "add_note" } });
  expect(tools.map(({ name }) => name)).toEqual(["add_note"]);
});

it("says what is wrong with a config", async () => {
  const http = await serveHttp();
  await expect(mcpTools({ command: join(root, "no-such-program") })).rejects.toThrow("Check that the command runs");
  await expect(mcpTools({ ...http, headers: {} })).rejects.toThrow("Check its URL and headers");
  await expect(mcpTools(http, { ad: {} })).rejects.toThrow('There is no tool "ad"');
  await expect(mcpTools(http, { add: { role: ["x"] } as never })).rejects.toThrow('"role"');
  await expect(mcpTools({ url: "nowhere" })).rejects.toThrow("Invalid MCP server: url");
});
