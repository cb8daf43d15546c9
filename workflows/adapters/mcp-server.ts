import { z } from "zod";

/**
 * The first argument of `mcpTools`. The second overrides fields of `defineTool`, by the server's names for its tools.
 */
export type McpServer =
  | {
      /** A program that speaks MCP on stdio. Give this or `url`. */
      command: string;
      /** Its arguments. */
      args?: string[];
      /** The variables that it needs. It does not inherit your secrets. */
      env?: Record<string, string | undefined>;
      /** The folder that it starts in. */
      cwd?: string;
    }
  | {
      /** The address of a server that speaks Streamable HTTP. */
      url: string;
      /** Sent with each request, such as `authorization`. */
      headers?: Record<string, string>;
    };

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
