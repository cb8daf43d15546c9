import { expect, it, onTestFinished } from "vitest";
import { FourfoldError } from "../core/errors.js";
import { collect, testApp } from "../testing/app.js";
import { startProvider } from "../testing/provider.js";
import { loggingRun } from "../testing/provider-run.js";
import { createRunModel } from "./run-model.js";
import { scriptedModel } from "./scripted.js";
import { withStandIns } from "./with-stand-ins.js";

const request = { system: "", messages: [] };
const named = (id: string, reply: (request) => unknown = () => id) => ({ ...scriptedModel(reply), id });
const failing = (code, calls: string[] = []) => ({
  id: code,
  async generate({ onText }) {
    calls.push(code);
    onText?.("Half a");
    throw new FourfoldError(code, code);
  },
});

it("tries the fallbacks in turn, and does not wait again for one that was just down", async () => {
  const calls: string[] = [];
  const model = withStandIns(failing("model_unavailable", calls), {
    fallbacks: [failing("model_rate_limited", calls), named("third")],
  });
  expect([await model.generate(request), await model.generate(request)]).toMatchObject([
    { model: "third" },
    { model: "third" },
  ]);
  expect(calls).toEqual(["model_unavailable", "model_rate_limited"]);
});

it("passes on neither a wrong key nor a reply that has begun to be shown", async () => {
  const after = (code) => withStandIns(failing(code), { fallbacks: [named("second")] });
  await expect(after("model_auth").generate(request)).rejects.toThrow("model_auth");
  await expect(after("model_unavailable").generate({ ...request, onText() {} })).rejects.toThrow("model_unavailable");
});

it("reads a turn with the fast model, writes with a fallback, and logs and replays which answered", async () => {
  const provider = await startProvider();
  onTestFinished(provider.close);
  provider.fail({ status: 429, headers: { "retry-after": "3600" } });
  const fastModel = named("fast", () => ({ tasks: [{ request: "Leave", to: "documents" }] }));
  const app = await testApp({
    model: provider.model("chat"),
    fastModel,
    fallbackModels: [named("second", () => ({}))],
  });
  await app.ingest([{ id: "leave", text: "Parental leave lasts 16 weeks." }]);
  const options = { conversationId: "c" };
  const results = [await app.ask("How long is leave?", options), await app.ask("And for fathers?", options)];
  const called = (await collect(app.events(results[1]!.runId))).filter(({ type }) => type === "model.called");
  expect(called.slice(0, 2)).toMatchObject([{ key: "reading", model: "fast" }, { model: "second" }]);
  expect([provider.requests.length, (await app.replay(results[1]!.runId)).same]).toEqual([1, true]);
});

it("shows nothing of the thinking of a model whose template opens the tag for it", async () => {
  const model = createRunModel(
    named("open", () => "Let me see. The secret is 7.\n</think>\n\nHello."),
    loggingRun(),
    {},
  );
  const shown: string[] = [];
  expect(await model.text({ key: "a", system: "", prompt: "Hi" })).toBe("Hello.");
  await model.text({ key: "b", system: "", prompt: "Hi", onText: (delta) => shown.push(delta) });
  expect(shown).toEqual(["Hello."]);
});

it("goes back to the main model at once when its fallback has a wrong key", async () => {
  const calls: string[] = [];
  const model = withStandIns(failing("model_rate_limited", calls), { fallbacks: [failing("model_auth", calls)] });
  for (const _ of [1, 2]) await model.generate(request).catch(() => {});
  expect(calls).toEqual(["model_rate_limited", "model_auth", "model_rate_limited", "model_auth"]);
});
