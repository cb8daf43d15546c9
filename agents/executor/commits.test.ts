import { beforeAll, expect, it, vi } from "vitest";
import type { LoggedEvent } from "../../core/events.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { workbench } from "../../testing/workbench.js";

const { workflows, step, workflow } = workbench();
const commits: LoggedEvent[][] = [];
const isDurable = (runId: string, type: string): boolean =>
  commits.flat().some((event) => event.runId === runId && event.type === type);
let app: Fourfold;
beforeAll(async () => {
  app = await testApp({ workflows });
  servicesOf(app).feed.onCommitted((events) => commits.push(events));
});

const looks = workflow(
  step("look", {
    run: (_, { runId }) =>
      servicesOf(app).db.query(
        "select value::jsonb -> 'input' as input from fourfold.checkpoint_values where thread_id = $1 and channel = 'begun'",
        [runId],
      ),
  }),
);
const impatient = workflow(step("a", {}, { verify: (_, { runId }) => isDurable(runId, "call.finished") }));
const patient = workflow(
  step("a", {}, { verify: (_, { runId }) => vi.waitUntil(() => isDurable(runId, "call.finished"), 5000) }),
);
const three = workflow(step("a"), step("b"), step("c"));
let release: (() => void) | undefined;
const lingers = workflow(step("linger", { run: () => new Promise<void>((resolve) => (release = resolve)) }));

it("has stored what a run began with before its first write", async () => {
  expect((await app.execute(looks, { n: 1 })).steps[0]?.output).toEqual([{ input: { n: 1 } }]);
});

it("commits an outcome before any more of a lone run's code", async () => {
  expect((await app.execute(impatient)).status).toBe("completed");
});

it("beside another run, sends an outcome with the next intent, or by itself if that does not come at once", async () => {
  const other = app.execute(lingers);
  await vi.waitUntil(() => release);
  const { runId } = await app.execute(three);
  const calls = commits.map((events) =>
    events.flatMap((event) => (event.runId === runId && event.type.startsWith("call.") ? event.type : [])).join(" "),
  );
  const shared = "call.finished call.started";
  expect(calls.filter(Boolean)).toEqual(["call.started", shared, shared, "call.finished"]);

  expect((await app.execute(patient)).status).toBe("completed");
  release?.();
  await other;
});
