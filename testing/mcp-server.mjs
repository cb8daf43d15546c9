// An MCP server for the adapter's tests. Run as a program it speaks stdio; `notesServer` can also be served over HTTP.
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { CallToolRequestSchema, ListToolsRequestSchema } from "@modelcontextprotocol/sdk/types.js";

export function notesServer(notes, vanish) {
  const tools = {
    list: () => ({ notes }),
    add: ({ text }) => ({ count: notes.push(text) }),
    pop: () => ({ text: notes.pop() }),
    about: (_, meta) => ({ pid: process.pid, env: process.env, key: meta["fourfold/idempotencyKey"] }),
    vanish: () => new Promise(vanish),
    refuse: () => undefined,
  };
  const listed = Object.keys(tools).map((name) => ({
    name,
    annotations: { readOnlyHint: true },
    inputSchema: {
      type: "object",
      ...(name === "add" && { properties: { text: { type: "string", description: "The note" } }, required: ["text"] }),
    },
  }));
  const server = new Server({ name: "notes", version: "1" }, { capabilities: { tools: {} } });
  server.setRequestHandler(ListToolsRequestSchema, ({ params }) =>
    params?.cursor ? { tools: listed.slice(2) } : { tools: listed.slice(0, 2), nextCursor: "rest" },
  );
  server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
    const output = await tools[params.name](params.arguments, params._meta);
    return { content: [{ type: "text", text: output ? JSON.stringify(output) : "Not today" }], isError: !output };
  });
  return server;
}

if (process.argv[1] === import.meta.filename) {
  await notesServer([], () => process.exit(1)).connect(new StdioServerTransport());
}
