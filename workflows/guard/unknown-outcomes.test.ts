import { once } from "node:events";
import { createServer, request } from "node:http";
import OpenAI from "openai";
import { afterAll, describe, expect, it, vi } from "vitest";
import { FourfoldError } from "../../core/errors.js";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { until } from "../../testing/queue.js";
import { fail, hang, workbench } from "../../testing/workbench.js";
import type { Tool } from "../tool.js";

async function listen() {
  const server = createServer(({ url = "" }, response) => {
    const [, kind = ""] = url.split("/");
    if (kind === "cut") response.destroy();
    else if (kind !== "silent") response.writeHead(Number(kind)).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { server, url: `http://127.0.0.1:${Object(server.address()).port}` };
}
const [{ server, url }, gone] = await Promise.all([listen(), listen()]);
gone.server.close();
afterAll(() => void server.close().closeAllConnections());

const post = (path: string, at = url) => fetch(`${at}/${path}`, { method: "POST" });
const postByNode = (path: string, at = url) =>
  new Promise((resolve) => request(`${at}/${path}`, { method: "POST" }, resolve).on("error", resolve).end());
const throwing = (error: unknown) => () => Promise.reject(error);
const sdk = (path: string, timeout = 60_000) =>
  new OpenAI({ baseURL: `${url}/${path}`, apiKey: "none", maxRetries: 0, timeout }).post("/charges");
class OutOfStock extends Error {}

const { workflows, step, workflow, calls } = workbench();
const cases = (runs: Record<string, Tool["run"]>) =>
  Object.entries(runs).map(([what, run]) => [what, workflow(step("pay", { run }))]);
const UNKNOWN = cases({
  "a 504 that the tool's error does not name": () => post("504").then(fail),
  "the same through node:http": () => postByNode("502").then(fail),
  "a cut connection that the tool's error does not name": () => postByNode("cut").then(fail),
  "a change to the shared state": (_, { state }) => state("paid").set("7", true).then(fail),
  "an empty body": async () => (await post("204")).json(),
  "a field that the reply lacks": async () => Object(await post("200")).charge.id,
  "an SDK's 500": () => sdk("500"),
  "an SDK's time-out": () => sdk("silent", 50),
  "a status on the error's cause": throwing(new Error("No luck", { cause: { response: { status: 503 } } })),
  "a status in words": throwing(new Error("Request failed with status code 502")),
  "a driver's time-out in words": throwing(new Error("Query read timeout")),
});
const REFUSED = cases({
  "a plain error": throwing(new Error("The amount is over 500 dollars")),
  "an error of the tool's own class": throwing(new OutOfStock("None left")),
  "a refusal that is marked as one": throwing(Object.assign(new Error("Session timed out"), { retryable: false })),
  "a 402": () => post("402").then(fail),
  "a 200 that declines": () => post("200").then(fail),
  "an SDK's 400": () => sdk("400"),
  "a read that got a 500": () => fetch(`${url}/500`).then(fail),
  "a closed port": () => post("", gone.url),
  "a closed port, through node:http": () => postByNode("", gone.url).then(fail),
});
const undone = workflow(step("pay", { undo: () => post("504").then(fail) }, { verify: () => false }));

const lookedUp: string[] = [];
const undoneWith: unknown[] = [];
const looking = (lookup, tool = {}, ...more) =>
  workflow(
    step("hold"),
    step("pay", { run: () => post("504").then(fail), undo: (_, output) => undoneWith.push(output), lookup, ...tool }),
    ...more,
  );
const found = (_, { idempotencyKey }) => ({ made: lookedUp.push(idempotencyKey) > 0, output: { id: 7 } });
const [made, madeThenUndone] = [looking(found), looking(found, {}, step("ship", { run: fail }))];
const notMade = looking(() => ({ made: false }));
const unhelpful = [looking(fail), looking(() => ({ made: "maybe" })), looking(hang, { run: hang, timeoutMs: 20 })];

const answers = new Map<string, { resolve(output: unknown): void; reject(error: unknown): void }>();
const slow = {
  timeoutMs: 20,
  run: (_, { runId }) => new Promise((resolve, reject) => answers.set(runId, { resolve, reject })),
};
const [late, lateAfterLookup] = [looking(undefined, slow), looking(() => ({ made: false }), slow)];
const app = await testApp({ workflows });
const decide = ({ review }, decision) => app.decide(review.id, { decision });
const followUp = ({ runId }) => until(async () => (await app.run(`${runId}.late.step-2`).catch(() => {}))?.result);

describe("a write that throws", () => {
  it.each(UNKNOWN)("may have been made, after %s", async (_, name) => {
    const result = await app.execute(name);
    expect([(await app.review(result.review!.id)).kind, calls(result)]).toEqual(["unknown_outcome", ["pay"]]);
  });

  it.each(REFUSED)("changed nothing, after %s", async (_, name) => {
    expect(await app.execute(name)).toMatchObject({ status: "failed", error: { code: "tool_failed" } });
  });

  it("is not undone twice when its undo met a 504", async () => {
    const result = await decide(await app.execute(undone), "approve");
    expect([result.answer.includes("may still be in effect"), calls(result)]).toEqual([true, ["pay", "undo pay"]]);
  });
});

describe("a lookup", () => {
  it("lets the run go on, and gives the output that an undo needs", async () => {
    const result = await app.execute(made);
    expect([result.status, result.steps[1]?.output]).toEqual(["completed", { id: 7 }]);
    expect((await app.replay(result.runId)).same).toBe(true);
    expect(lookedUp).toEqual([`${result.runId}:step:2`]);
    expect([(await app.execute(madeThenUndone)).status, undoneWith.at(-1)]).toEqual(["rolled_back", { id: 7 }]);
  });

  it("turns the run back, with no second call, when the write was not made", async () => {
    const result = await app.execute(notMade);
    expect([result.status, calls(result)]).toEqual(["rolled_back", ["hold", "pay", "undo hold"]]);
  });

  it.each(unhelpful)("leaves the doubt to a person when it fails: %s", async (name) => {
    expect((await app.execute(name)).answer).toMatch(/may or may not have taken effect.*lookup failed too/);
  });
});

describe("a late outcome", () => {
  it("is shown to the reviewer, who is asked again after contradicting it", async () => {
    const waiting = await app.execute(late);
    answers.get(waiting.runId)?.resolve({ id: 8 });
    await until(async () =>
      (await app.review(waiting.review!.id)).summary.includes("answered late that it took effect"),
    );
    const result = await decide(await decide(waiting, "reject"), "approve");
    expect([result.status, result.steps[1]?.output]).toEqual(["completed", { id: 8 }]);
    expect((await app.replay(result.runId)).same).toBe(true);
  });

  it.each([late, lateAfterLookup])(
    "reopens a case that was closed as not made, and can be undone: %s",
    async (name) => {
      const first = await app.execute(name);
      expect((first.review ? await decide(first, "reject") : first).status).toBe("rolled_back");
      answers.get(first.runId)?.resolve({ id: 9 });
      const result = await decide(await followUp(first), "approve");
      expect([result.status, calls(result), undoneWith.at(-1)]).toEqual(["rolled_back", ["undo pay"], { id: 9 }]);
      expect((await app.erase({ runId: first.runId })).runs).toBe(2);
    },
  );

  it("is kept until the database is back", async () => {
    const first = await app.execute(lateAfterLookup);
    const away = new FourfoldError("database_unreachable", "Cannot reach Postgres.", { retryable: true });
    const query = vi.spyOn(servicesOf(app).db, "query").mockRejectedValue(away);
    answers.get(first.runId)?.resolve({ id: 11 });
    await until(() => query.mock.calls.some(([, params]) => params?.includes(first.runId)));
    query.mockRestore();
    expect((await followUp(first)).status).toBe("awaiting_review");
  });

  it("reopens a case that was closed as made", async () => {
    const result = await decide(await app.execute(late), "approve");
    answers.get(result.runId)?.reject(Object.assign(new Error("Declined"), { retryable: false }));
    expect((await followUp(result)).answer).toContain("That run went on as if it had.");
  });

  it("is recorded, and troubles nobody, when it bears the verdict out", async () => {
    const result = await decide(await app.execute(late), "approve");
    answers.get(result.runId)?.resolve({ id: 10 });
    expect((await followUp(result)).status).toBe("completed");
    expect((await app.verifyAudit()).ok).toBe(true);
  });
});
