import { servicesOf } from "../../runtime/fourfold.js";
import { createHistory, type History } from "./history.js";
import type { Host } from "./host.js";
import { checkInvariants, type EndedRun } from "./invariants.js";
import { request } from "./requester.js";
import type { Schedule } from "./schedule.js";
import type { Scheduler } from "./scheduler.js";
import { keepGoing } from "./staff.js";
import { type Stage, setStage } from "./stage.js";

/** Simulated time. Mishaps are few and each costs seconds, so whatever has not ended by then never will. */
const STUCK_AFTER_MS = 40_000;

/** Plays one schedule on an empty database, and checks what came of it. */
export async function play(schedule: Schedule, scheduler: Scheduler, host: Host): Promise<History> {
  await host.reset();
  const history = createHistory(scheduler);
  const unhandled = (error: unknown): void =>
    history.expect(false, "progress", `Nothing handled ${error instanceof Error ? error.stack : error}`);
  const warned = ({ name, message }: Error): void => {
    if (name.startsWith("Fourfold")) history.note(`warnings: ${name}`, message.replace(/[\da-f-]{36}/g, "…"));
  };
  process.on("unhandledRejection", unhandled).on("warning", warned);

  const main = async (): Promise<void> => {
    const stage = setStage(schedule, scheduler, host, history);
    for (const order of stage.world.cases) stage.spawn(() => request(stage, order));
    stage.spawn(() => deploy(stage));
    await keepGoing(stage);
    stage.cluster.heal();
    checkInvariants(stage, await audit(stage));
  };
  const broken = (): boolean => history.violations.length > 0;
  const ended = await scheduler.run(schedule.timing, main, () => broken() || scheduler.elapsed > STUCK_AFTER_MS);
  history.expect(ended || broken(), "progress", "A run never ended, or a caller never got an answer.");
  process.off("unhandledRejection", unhandled).off("warning", warned);
  return history;
}

async function deploy({ schedule: { deploy }, scheduler, cluster, history }: Stage): Promise<void> {
  if (!deploy) return;
  await scheduler.sleep(deploy.atMs);
  history.note(`deploys: ${deploy.change}`);
  await cluster.deploy(deploy.overlapMs, deploy.drainMs);
}

/** Seals and verifies the log, and reads every Result. */
async function audit({ cluster, history, runs }: Stage): Promise<EndedRun[]> {
  const stored = await runs();
  const { value, error } = await cluster.call(async (app) => {
    await servicesOf(app).sealer.seal();
    return { report: await app.verifyAudit(), records: await Promise.all(stored.map(({ runId }) => app.run(runId))) };
  });
  if (!value) throw error;
  history.expect(value.report.ok, "log", `The log does not verify: ${value.report.problems[0]?.message}`);
  return stored.flatMap(({ runId, order, follows }, index) => {
    const result = value.records[index]?.result;
    history.expect(result, "log", `A run of order ${order.number} ended with no Result.`);
    // A turn that answers a confirmation passes on the Result of the run that asked.
    if (result?.runId !== runId) return [];
    history.note(`results: ${result.status}`, `order ${order.number}`);
    return [{ order, follows, result }];
  });
}
