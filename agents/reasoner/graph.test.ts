import { beforeAll, describe, expect, it } from "vitest";
import { FourfoldError } from "../../core/errors.js";
import { type Result, resultSchema } from "../../core/result.js";
import type { Model, ModelRequest } from "../../models/model.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { collect, testApp } from "../../testing/app.js";
import { type ReasonerScript, scriptedReasoner } from "../../testing/scripted-reasoner.js";

type Answer = Parameters<typeof scriptedReasoner>[0];
type Options = Parameters<Fourfold["ask"]>[1];

const QUESTION = "How many eggs are left?";
const down = new FourfoldError("model_unavailable", "The provider is down.");
const open = { decompose: { kind: "open" } } as const;

let playing: Model;
let requests: ModelRequest[];
let app: Fourfold;
const model: Model = {
  id: "scripted:model",
  generate(request) {
    requests.push(request);
    return playing.generate(request);
  },
};

/** Scripts the next run. A list of samples repeats. */
function play(samples: Awaited<ReturnType<Answer>>[] | Answer, script?: ReasonerScript): void {
  requests = [];
  playing = scriptedReasoner(
    Array.isArray(samples) ? (index) => samples[index % samples.length] ?? "" : samples,
    script,
  );
}

async function ask(options?: Options, on: Fourfold = app): Promise<Result> {
  return resultSchema.parse(await on.ask(QUESTION, { pattern: "reasoner", ...options }));
}

async function streamedText(options?: Options): Promise<string> {
  const events = await collect(app.stream(QUESTION, { pattern: "reasoner", ...options }));
  return events.map((event) => (event.type === "text.delta" ? event.text : "")).join("");
}

const calls = (): string[] => requests.map(({ output }) => output?.name ?? "text");
const prompts = (name: string): string[] =>
  requests.filter(({ output }) => output?.name === name).map(({ messages }) => String(messages[0]?.content));

beforeAll(async () => {
  app = await testApp({ model });
});

describe("a vote", () => {
  it("ends after one parallel wave that agrees, with no other call", async () => {
    const inFlight: number[] = [];
    play(async (index) => {
      await new Promise((resolve) => setImmediate(resolve));
      inFlight.push(prompts("sample").length);
      return ["18", "$18.00", "eighteen"][index] ?? "";
    });
    const result = await ask();
    expect(result).toMatchObject({
      status: "completed",
      answer: "18",
      certainty: { score: 70, level: "MEDIUM", probability: null },
      reasoning: { method: "vote", dissent: [], sampling: { drawn: 3, failed: 0, waves: 1, stopped: "settled" } },
    });
    expect(calls()).toEqual(["decompose", "sample", "sample", "sample"]);
    expect(inFlight).toEqual([3, 3, 3]);
    expect(new Set(prompts("sample")).size).toBe(3);
  });

  it("draws more on dissent, and shows it with the chain and its ledger entries", async () => {
    play([{ answer: "81", steps: ["Read the digits backwards."] }, "18", "18", "18", "18"]);
    const { answer, reasoning, inference, certainty, runId } = await ask();
    expect(answer).toBe("18");
    expect(certainty.score).toBeLessThan(70);
    expect(reasoning).toMatchObject({
      steps: ["Add up what is given."],
      clusters: [
        { answer: "18", votes: 4 },
        { answer: "81", votes: 1 },
      ],
      dissent: ['1 of 5 samples answered "81". Read the digits backwards.'],
    });
    expect(inference).toMatchObject({
      conclusion: "18",
      assumptions: ["Nothing is left out."],
      falsifiedBy: ["A recount differs."],
    });
    expect(calls()).not.toContain("equivalence");

    const ledger = (await collect(app.events(runId))).flatMap((event) =>
      event.type === "evidence.added" ? [event.evidence] : [],
    );
    expect(ledger.map(({ kind }) => kind)).toEqual(Array(5).fill("sample"));
    expect(inference?.premises[0]?.evidence).toBe(ledger[1]?.id);
  });

  it("gives every sample the context, the constraints and the conversation", async () => {
    play(["twelve hens"]);
    await ask({ conversationId: "farm" });
    play(["18"]);
    await ask({ conversationId: "farm", context: "It is Monday.", constraints: ["Count brown eggs only."] });
    expect(prompts("sample")).toHaveLength(3);
    for (const prompt of [...prompts("decompose"), ...prompts("sample")]) {
      expect(prompt).toMatch(/It is Monday.*twelve hens.*Count brown eggs only/s);
    }
  });

  it("is less sure of samples that hedge", async () => {
    play([{ answer: "18", steps: ["I am not certain of this."] }]);
    expect((await ask()).certainty.level).toBe("LOW");
  });

  it("gives a tie low certainty", async () => {
    play(["18", "81"]);
    expect(await ask()).toMatchObject({
      certainty: { level: "LOW" },
      reasoning: { sampling: { drawn: 20, stopped: "limit" } },
    });
  });

  it("asks the model which wordings mean the same, once for each new one", async () => {
    play(["a dozen or so", "roughly a dozen", "a dozen or so"], { groups: [[1, 2, 99]] });
    expect((await ask()).reasoning?.clusters).toEqual([{ answer: "a dozen or so", votes: 3 }]);
    play(["some", "many"]);
    await ask();
    expect(prompts("equivalence")).toHaveLength(1);
  });

  it("clusters by an embedder when there is one, and goes on when it fails", async () => {
    const embed = async (texts: string[]): Promise<number[][]> => {
      if (texts.includes("plenty")) throw new Error("The embedder is down.");
      return texts.map(() => [1, 0]);
    };
    const embedding = await testApp({ model, embeddings: { id: "test:flat", embed }, reasoner: { maxSamples: 3 } });
    play(["many", "lots", "many"]);
    const { reasoning, runId } = await ask({}, embedding);
    expect(reasoning?.clusters).toHaveLength(1);
    expect(calls()).not.toContain("equivalence");
    expect(await collect(embedding.events(runId))).toContainEqual(
      expect.objectContaining({ type: "observed", key: "equivalence:1" }),
    );

    play(["many", "plenty", "many"]);
    expect((await ask({}, embedding)).reasoning?.clusters).toHaveLength(2);
  });
});

describe("when samples fail", () => {
  it.each([down, "", new FourfoldError("model_refusal", "It refused.")])(
    "goes on without %s, and is less sure",
    async (bad) => {
      play([bad, "18", "18", "18"]);
      const result = await ask();
      expect(result).toMatchObject({
        status: "completed",
        answer: "18",
        reasoning: { sampling: { drawn: 4, failed: 1 } },
      });
      expect(result.certainty.score).toBeLessThan(65);
    },
  );

  it("fails with the model's error when all do, without drawing to the limit", async () => {
    play([down]);
    expect(await ask()).toMatchObject({ status: "failed", error: { code: "model_unavailable" } });
    expect(prompts("sample")).toHaveLength(6);
  });

  it("abstains when no sample gives an answer", async () => {
    play(["", " ", "?"]);
    expect(await ask()).toMatchObject({ status: "abstained", certainty: { score: 0 } });
  });

  it("abstains when the samples agree that they do not know", async () => {
    play(["I don't know."]);
    expect(await ask()).toMatchObject({ status: "abstained", certainty: { score: 0 } });
  });

  it("answers from one sample, with low certainty, when the budget allows no more", async () => {
    play(["18"]);
    expect(await ask({ budget: { calls: 2 } })).toMatchObject({
      status: "completed",
      answer: "18",
      certainty: { level: "INFERRED", parts: { internalConsistency: 0 } },
      reasoning: { sampling: { stopped: "budget" } },
    });
    expect(await ask({ budget: { calls: 1 } })).toMatchObject({ status: "failed", error: { code: "budget_exceeded" } });
  });

  it("does not take a cancellation for a failed sample", async () => {
    const controller = new AbortController();
    play((index) => {
      if (index < 3) return String(index);
      controller.abort();
      return new Promise(() => {});
    });
    expect((await ask({ signal: controller.signal })).status).toBe("cancelled");
  });
});

describe("an open request", () => {
  const positions = ["Pilot it.", "Try one team first.", "Do not do it."];

  it("gets a streamed synthesis of the perspectives, with its dissent", async () => {
    play(positions, { ...open, appraisal: { supportedBy: [1, 2], dissent: ["It may not pay."] } });
    expect(await ask()).toMatchObject({
      status: "completed",
      answer: "Start small, and measure.",
      certainty: { level: "LOW" },
      reasoning: {
        method: "synthesis",
        dissent: ["It may not pay."],
        perspectives: positions.map((position) => ({ position })),
      },
      inference: { conclusion: "Start small.", premises: [{ statement: positions[0] }, { statement: positions[1] }] },
    });
    expect(calls()).toEqual(["decompose", "sample", "sample", "sample", "text", "appraisal"]);
    expect(await streamedText()).toBe("Start small, and measure.");
  });

  it("gives the perspectives themselves when they cannot be combined", async () => {
    play(positions, { ...open, synthesis: down });
    expect(await ask()).toMatchObject({
      answer: expect.stringContaining("- sceptic: Do not do it."),
      certainty: { level: "INFERRED" },
      gaps: ["The perspectives could not be combined."],
    });
  });

  it("claims no support that it could not check", async () => {
    play(positions, open);
    const result = await ask({ budget: { calls: 5 } });
    expect(result).toMatchObject({ answer: "Start small, and measure.", certainty: { level: "INFERRED" } });
  });

  it("streams nothing that may be withheld", async () => {
    play(positions, open);
    expect(await streamedText({ consequential: true })).toBe("");
    expect(await streamedText({ maxRisk: 0.05 })).toBe("");
  });
});

describe("a consequential answer", () => {
  const principal = { id: "rita", roles: ["reviewer"] };

  it("of low certainty is held until approved, and is not sampled again", async () => {
    play(["ibuprofen", "aspirin"]);
    const held = await ask({ consequential: true });
    expect(held.status).toBe("awaiting_review");
    expect(JSON.stringify(held)).not.toContain("ibuprofen");
    const reviewId = held.review?.id ?? "";
    expect(await app.review(reviewId)).toMatchObject({ kind: "answer", details: { answer: "ibuprofen" } });

    play([down]);
    expect(await app.decide(reviewId, { decision: "approve", principal })).toMatchObject({
      status: "completed",
      answer: "ibuprofen",
    });
    expect(requests).toEqual([]);
  });

  it("is held on the model's judgement too, and withheld when rejected", async () => {
    play(["ibuprofen", "aspirin"], { decompose: { consequential: true } });
    const rejected = await app.decide((await ask()).review?.id ?? "", { decision: "reject", principal });
    expect(rejected.status).toBe("abstained");
    expect(JSON.stringify(rejected)).not.toContain("ibuprofen");
  });

  it("is cancelled, not withheld, when its run is cancelled while it waits", async () => {
    play(["ibuprofen", "aspirin"]);
    const { runId } = await ask({ consequential: true });
    expect((await app.cancel(runId)).status).toBe("cancelled");
  });

  it("needs no review when the samples agree", async () => {
    play(["18"]);
    expect((await ask({ consequential: true })).status).toBe("completed");
  });
});

it("says what to set when there is no model", async () => {
  expect(await ask({}, await testApp({ model: null }))).toMatchObject({
    status: "failed",
    error: { code: "model_required" },
  });
});
