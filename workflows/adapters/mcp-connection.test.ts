import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { expect, it, onTestFinished, vi } from "vitest";
import { closeTools } from "./close-tools.js";
import { mcpTools } from "./mcp-tools.js";

/** The URL of an MCP server whose every page has a plain tool, and one that runs only as a task. */
async function serverWithPages(pages: number, onSessionEnd = () => {}): Promise<string> {
  const server = createServer(async (request, response) => {
    if (request.method === "DELETE") {
      onSessionEnd();
      return response.end();
    }
    const { id, method, params } = Object(await json(request));
    if (id === undefined) return response.writeHead(202).end();
    const page = Number(params?.cursor ?? 1);
    const plain = { name: `tool_${page}`, description: "A tool", inputSchema: { type: "object" } };
    const tools = [plain, { ...plain, name: `task_${page}`, execution: { taskSupport: "required" } }];
    const result =
      method === "initialize"
        ? { ...params, capabilities: { tools: {} }, serverInfo: { name: "paged", version: "1" } }
        : { tools, nextCursor: page < pages ? String(page + 1) : undefined };
    response.writeHead(200, { "Content-Type": "application/json", "Mcp-Session-Id": "one" });
    return response.end(JSON.stringify({ jsonrpc: "2.0", id, result }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

it("reads 100 pages of tools, and refuses a server that has more", async () => {
  expect(await mcpTools({ url: await serverWithPages(100) })).toHaveLength(100);
  await expect(mcpTools({ url: await serverWithPages(101) })).rejects.toMatchObject({
    code: "invalid_config",
    message: expect.stringContaining("more than 100 pages"),
  });
});

it("leaves out a tool that runs only as a task, and ends its session on close", async () => {
  const onSessionEnd = vi.fn();
  const tools = await mcpTools({ url: await serverWithPages(1, onSessionEnd) });
  expect(tools.map(({ name }) => name)).toEqual(["tool_1"]);
  await closeTools(tools);
  expect(onSessionEnd).toHaveBeenCalledOnce();
});
