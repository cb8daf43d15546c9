import { once } from "node:events";
import { type Command, Option } from "commander";
import type { FourfoldServer } from "../../server/index.js";
import { number } from "../flags.js";
import { type Invocation, withApp } from "../with-app.js";

interface WorkerFlags {
  concurrency?: number;
  metricsPort?: number;
  host?: string;
}

export function addWorker(program: Command): void {
  program
    .command("worker")
    .description("drive queued runs, take over crashed ones, and fire schedules, until stopped")
    .option("--concurrency <n>", "how many runs at once (default: 8)", number)
    .option("--metrics-port <n>", "serve /metrics, /healthz and /readyz on this port", number)
    .addOption(new Option("--host <host>", "for that port, as in serve (default: 127.0.0.1)").env("FOURFOLD_HOST"))
    .action((flags: WorkerFlags, command: Command) => withApp(command, (invocation) => work(flags, invocation)));
}

async function work(flags: WorkerFlags, invocation: Invocation): Promise<void> {
  const { app, config, signal } = invocation;
  const [{ log, logDrive, logFault, logWarnings }, { onDrive }, { servicesOf }] = await Promise.all([
    import("../../server/observability/log.js"),
    import("../../runtime/observability/drives.js"),
    import("../../runtime/fourfold.js"),
  ]);
  logWarnings();
  if (config.server?.log !== false) onDrive(servicesOf(app).feed, logDrive);
  const monitor = await monitorOf(flags, invocation);
  const url = await monitor?.listen();
  await app.work({ concurrency: flags.concurrency, signal, onError: (error) => logFault(error, { source: "worker" }) });
  log("info", "ready", { message: "The worker is ready. Stop it with Ctrl-C.", url });
  if (!signal.aborted) await once(signal, "abort");
  await app.close();
  await monitor?.close({ timeoutMs: 0 });
}

async function monitorOf(flags: WorkerFlags, { app, config }: Invocation): Promise<FourfoldServer | undefined> {
  const { metricsPort: port, host = config.server?.host } = flags;
  if (port === undefined) return undefined;
  const { createMonitor } = await import("../../server/server.js");
  return createMonitor(app, { port, host, apiKey: process.env.FOURFOLD_API_KEY?.trim() || config.server?.apiKey });
}
