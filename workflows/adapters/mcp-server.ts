import { z } from "zod";

/** A program to start and talk to over stdio, or a server to reach over Streamable HTTP. */
export type McpServer =
  | { command: string; args?: string[]; env?: Record<string, string | undefined>; cwd?: string }
  | { url: string; headers?: Record<string, string> };

const stdioSchema = z.strictObject({
  command: z.string().min(1),
  args: z.array(z.string()).optional(),
  env: z.record(z.string(), z.string().optional()).optional(),
  cwd: z.string().optional(),
});
const httpSchema = z.strictObject({
  url: z.url({ protocol: /^https?$/ }),
  headers: z.record(z.string(), z.string()).optional(),
});

/** Chosen by the key, since a union's error would not say which field is wrong. */
export function serverSchemaFor(server: unknown): z.ZodType<McpServer> {
  return "url" in Object(server) ? httpSchema : stdioSchema;
}

/** Names a server in a message. Its arguments, path and query are left out, as they may hold a secret. */
export function labelOfServer(server: McpServer): string {
  return `the MCP server ${"url" in server ? `at ${new URL(server.url).host}` : `"${server.command}"`}`;
}
