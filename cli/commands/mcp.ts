import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import type { Command } from "commander";
import { type PrincipalFlags, principalOf, withPrincipal } from "../flags.js";
import { withApp } from "../with-app.js";

export function addMcp(program: Command): void {
  withPrincipal(program.command("mcp"))
    .description("serve the Model Context Protocol on stdin and stdout")
    .action((flags: PrincipalFlags, command: Command) => {
      const protocol = takeStdout();
      return withApp(command, async ({ app, config, signal }) => {
        const [{ createMcpServer }, { StdioServerTransport }, { servicesOf }, { LOCAL_OPERATOR }] = await Promise.all([
          import("../../server/clients/mcp-server.js"),
          import("@modelcontextprotocol/sdk/server/stdio.js"),
          import("../../runtime/fourfold.js"),
          import("../../core/principal.js"),
        ]);
        // A person must be able to decide a review from the CLI while the client keeps this process open.
        await servicesOf(app).db.share?.();
        const server = createMcpServer(app, principalOf(flags) ?? LOCAL_OPERATOR, {
          relayConsent: config.server?.relayConsent === true,
        });
        await server.connect(new StdioServerTransport(process.stdin, protocol));
        await finished(process.stdin, { signal }).catch(() => {});
        // Closing the server would cancel the calls under way. Closing the app lets them end and be answered.
        await app.close();
        await new Promise((resolve) => protocol.end(resolve));
      });
    });
}

/** Gives the only way to stdout. Whatever else is printed, by a config or a tool too, goes to stderr. */
function takeStdout(): Writable {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return new Writable({ write: (chunk, _, done) => write(chunk, () => done()) });
}
