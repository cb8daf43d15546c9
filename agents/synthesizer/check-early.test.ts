import { beforeAll, beforeEach, expect, it } from "vitest";
import { FourfoldError } from "../../core/errors.js";
import type { TextDelta } from "../../core/events.js";
import type { Model, ModelRequest } from "../../models/model.js";
import { scriptedModel } from "../../models/scripted.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import type { AskOptions } from "../../runtime/submission.js";
import { collect, testApp } from "../../testing/app.js";
import { claimsToJudge, upholding } from "../../testing/quoting-model.js";
import { testServer } from "../../testing/server.js";

const RULES = [
  "Kettles may be returned within 30 days.",
  "A kettle must be in its box.",
  "A kettle must be dry.",
  "We collect the kettle from your door.",
  "The refund goes to your card.",
  "A receipt comes by email.",
] as const;
const [FIRST, SECOND] = RULES;
const HOURS = "The kettle desk opens at 8 am.";
const QUESTION = "How do I return a kettle, and when does the kettle desk open?";

interface Script {
  claims: (string | { text: string; quote?: string; premises?: number[]; noFact?: boolean })[];
  /** Words for which the judge rejects a claim. */
  denied?: string[];
  /** The main model fails after its second claim. The fallback then gives these, or fails too. */
  thenInstead?: Script["claims"] | "down";
  failsJudging?: number;
  /** Nothing will be sent early, so the model goes on once the judge has been asked. */
  sendsNothing?: boolean;
}

let app: Fourfold;
let script: Script;
let judged: string[][];
let hasEnded: boolean;
/** Called by whoever reads text, so that the model can wait to be read. */
let heard = (): void => {};

function draftOf({ messages }: ModelRequest, claims: Script["claims"]): string {
  const blocks = String(messages[0]?.content).split("<evidence ");
  const written = claims.map((each) => {
    const { quote, ...claim } = typeof each === "string" ? { text: each, quote: each } : each;
    const evidence = blocks.find((block) => /^e\d/.test(block) && block.includes(quote ?? ""))?.split(" ")[0];
    return { quotes: quote ? [{ evidence, quote }] : [], ...claim };
  });
  return JSON.stringify({ claims: written });
}

/** Writes a claim at a time, and stops before the last until some text has been read. */
function writer(id: string, claimsOf: () => Script["claims"] | "down" | undefined): Model {
  const others = scriptedModel((request) => {
    if (request.output?.name !== "entailment") return { claims: [] };
    if (script.sendsNothing) heard();
    if (judged.push(claimsToJudge(request)) === script.failsJudging) throw new FourfoldError("model_refusal", "No.");
    return upholding(request, script.denied);
  });
  return {
    id,
    async generate(request) {
      if (request.output?.name !== "draft") return others.generate(request);
      const claims = claimsOf();
      if (!Array.isArray(claims)) throw new FourfoldError("model_unavailable", "It is down.");
      const text = draftOf(request, claims);
      const pieces = text.split(/(?=,\{"quotes")/);
      const read = new Promise<void>((resolve) => {
        heard = resolve;
      });
      const isQuiet = claims === script.thenInstead || !request.onText;
      for (const [index, piece] of pieces.entries()) {
        if (index === pieces.length - 1 && !isQuiet) await read;
        if (index === pieces.length - 1 && claims === script.claims && script.thenInstead)
          throw new FourfoldError("model_unavailable", "It broke off.");
        request.onText?.(piece);
      }
      hasEnded = true;
      return { text, stop: "end", usage: { inputTokens: 1, cachedTokens: 0, outputTokens: 1 } };
    },
  };
}

beforeAll(async () => {
  // After its first failure the main model rests, so either may be asked first.
  let drafts = 0;
  const next = () => (script.thenInstead && drafts++ % 2 === 1 ? script.thenInstead : script.claims);
  app = await testApp({ model: writer("test:main", next), fallbackModels: [writer("test:other", next)] });
  await app.ingest([
    { id: "returns", title: "Returns", text: RULES.join(" ") },
    { id: "hours", title: "Hours", text: HOURS },
    { id: "desk", title: "Hours", text: "The kettle desk opens at 9 am." },
  ]);
});

beforeEach(() => {
  [judged, hasEnded] = [[], false];
});

async function stream(given: Script, options?: AskOptions) {
  script = given;
  const deltas: (TextDelta & { isEarly: boolean })[] = [];
  for await (const event of app.stream(QUESTION, { pattern: "synthesizer", ...options })) {
    if (event.type === "text.delta") {
      deltas.push({ ...event, isEarly: !hasEnded });
      heard();
    }
    if (!("result" in event)) continue;
    const text = (all: TextDelta[]) => all.map((delta) => delta.text).join("");
    return { ...event.result, deltas, streamed: text(deltas), early: text(deltas.filter(({ isEarly }) => isEarly)) };
  }
  throw new Error("The stream ended with no result.");
}

it("sends checked sentences while the model writes, judges each once, and replays", async () => {
  const result = await stream({ claims: [...RULES] });
  expect(result).toMatchObject({ answer: RULES.join(" "), streamed: result.answer });
  expect(result.early).toContain(FIRST);
  expect(result.deltas[0]?.claims?.[0]).toEqual(result.claims[0]);
  expect(judged).toEqual([RULES.slice(0, 5), RULES.slice(5)]);
  expect(await app.replay(result.runId)).toMatchObject({ same: true });
});

it("gives a caller who does not stream the same answer, for one call of the judge", async () => {
  script = { claims: [...RULES] };
  expect(await app.ask(QUESTION, { pattern: "synthesizer" })).toMatchObject({ answer: RULES.join(" ") });
  expect(judged).toEqual([RULES]);
});

it.each<[string, Partial<Script>, Script["claims"][number]]>([
  ["code", {}, { text: "Kettles may be returned within 90 days.", quote: FIRST }],
  ["the judge", { denied: ["gladly"] }, { text: "We gladly take a kettle back.", quote: FIRST }],
])("stops at a sentence that %s rejects", async (_, more, bad) => {
  const result = await stream({ claims: [SECOND, bad, RULES[2], RULES[3]], ...more });
  expect(result).toMatchObject({ early: SECOND, streamed: RULES.slice(1, 4).join(" "), answer: result.streamed });
});

it("holds a conclusion until its premise has passed, and a lead-in until it leads to something", async () => {
  const yes = { text: "Yes, you can return it.", premises: [2] };
  const steps = { text: "Before you do:", noFact: true };
  const result = await stream({ claims: [yes, FIRST, steps, { text: "- Pay 5 dollars.", quote: SECOND }] });
  expect(result.early).toBe(`${yes.text} ${FIRST}`);
  expect(result.streamed).toBe(result.answer);
});

it("sends nothing early that another source contradicts", async () => {
  expect(await stream({ claims: [HOURS, FIRST], sendsNothing: true })).toMatchObject({
    status: "awaiting_review",
    streamed: "",
  });
});

it.each<[string, AskOptions]>([
  ["an answer that may be withheld", { maxRisk: 0.1 }],
  ["a tight budget", { budget: { calls: 2 } }],
])("checks %s in one go", async (_, options) => {
  expect(await stream({ claims: [FIRST, SECOND] }, options)).toMatchObject({ early: "" });
  expect(judged).toEqual([[FIRST, SECOND]]);
});

it("keeps the answer when the judge fails on an early batch", async () => {
  const result = await stream({ claims: [FIRST, SECOND], failsJudging: 1, sendsNothing: true });
  expect(result).toMatchObject({ early: "", streamed: `${FIRST} ${SECOND}`, removed: [] });
  expect(await app.replay(result.runId)).toMatchObject({ same: true });
});

it.each<[string, Script, string]>([
  ["a later sentence is disputed", { claims: [FIRST, HOURS] }, "awaiting_review"],
  ["a fallback writes another answer", { claims: [FIRST, SECOND], thenInstead: [SECOND] }, "completed"],
  ["every model fails", { claims: [FIRST, SECOND], thenInstead: "down" }, "failed"],
])("withdraws what it sent when %s", async (_, given, status) => {
  const result = await stream(given);
  expect(result.status).toBe(status);
  expect(result.streamed).toBe(`${FIRST}\n\n(Please disregard the text above. The reply follows.)\n\n${result.answer}`);
  expect(await app.replay(result.runId)).toMatchObject({ same: true });
});

it("gives a reader who comes late the text from its start", async () => {
  script = { claims: [FIRST, SECOND] };
  for await (const event of app.stream(QUESTION, { pattern: "synthesizer" })) {
    if (event.type !== "text.delta") continue;
    const late = app.events(event.runId);
    await late.next();
    heard();
    const texts = (await collect(late)).flatMap((each) => (each.type === "text.delta" ? each.text : []));
    return expect(texts).toEqual([FIRST, ` ${SECOND}`]);
  }
  expect.unreachable();
});

it("streams to a chat client, with citation marks, just the reply that it would get whole", async () => {
  script = { claims: [FIRST, SECOND] };
  const { default: OpenAI } = await import("openai");
  const { chat } = new OpenAI({ baseURL: `${(await testServer(app)).url}/v1`, apiKey: "none" });
  const body = { model: "fourfold-synthesizer", messages: [{ role: "user" as const, content: QUESTION }] };
  const [early, all] = [[], []] as [string[], string[]];
  for await (const { choices } of await chat.completions.create({ ...body, stream: true })) {
    const text = choices[0]?.delta.content;
    if (!text) continue;
    for (const list of hasEnded ? [all] : [all, early]) list.push(text);
    heard();
  }
  expect(early).toEqual([`${FIRST} [1]`]);
  expect(all.join("")).toBe((await chat.completions.create(body)).choices[0]?.message.content);
});
