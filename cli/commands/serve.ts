import { once } from "node:events";
import { type Command, Option } from "commander";
import { number } from "../flags.js";
import { printNote } from "../terminal.js";
import { type Invocation, output, withApp } from "../with-app.js";

interface ServeFlags {
  port?: number;
  host?: string;
  worker: boolean;
}

/**
 * The wait for runs when `serve` stops: within the 30 seconds that Kubernetes and ECS allow after SIGTERM. @limit HTTP
 */
const DRAIN_MS = 25_000;
const SHORTEST_SAFE_KEY = 20;

export function addServe(program: Command): void {
  const port = new Option("--port <n>", "0 for any free one (default: 4040)").argParser(number);
  // Kubernetes sets the variable to the address of any Service that is named "fourfold", which is no port to listen on.
  if (!/^(tcp|udp|sctp):\/\//.test(process.env.FOURFOLD_PORT ?? "")) port.env("FOURFOLD_PORT");
  program
    .command("serve")
    .description("serve the HTTP API, with OpenAI's and MCP's")
    .addOption(port)
    .addOption(new Option("--host <host>", "any but loopback needs a key (default: 127.0.0.1)").env("FOURFOLD_HOST"))
    .option("--no-worker", "leave queued runs, takeovers and schedules to `fourfold worker`")
    .action((flags: ServeFlags, command: Command) =>
      withApp(command, (invocation) => serve(command, flags, invocation)),
    );
}

async function serve(command: Command, flags: ServeFlags, { app, config, signal }: Invocation): Promise<void> {
  const [{ createServer }, { logFault, logWarnings }, { servicesOf }] = await Promise.all([
    import("../../server/index.js"),
    import("../../server/observability/log.js"),
    import("../../runtime/fourfold.js"),
  ]);
  logWarnings();
  const { port = config.server?.port, host = config.server?.host } = flags;
  const apiKey = process.env.FOURFOLD_API_KEY?.trim() || config.server?.apiKey;
  const server = createServer(app, { port, host, apiKey, log: config.server?.log ?? true });
  if (apiKey && apiKey.length < SHORTEST_SAFE_KEY) {
    printNote("The admin key is short enough to guess. Make one with: openssl rand -hex 32");
  }

  await servicesOf(app).db.share?.();
  const url = await server.listen();
  if (flags.worker) await app.work({ signal, onError: (error) => logFault(error, { source: "worker" }) });
  output(command, { url }, () => `Listening on ${url}`);
  if (!signal.aborted) await once(signal, "abort");

  const deadline = Date.now() + DRAIN_MS;
  await server.close({ timeoutMs: DRAIN_MS });
  await app.close({ timeoutMs: Math.max(0, deadline - Date.now()) });
}
