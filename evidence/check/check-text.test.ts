import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, it } from "vitest";
import type { RunModel } from "../../models/model.js";
import { checkReportSchema, checkText } from "./check-text.js";
import { judgeEntailment } from "./judge-entailment.js";

const SOURCES = ["😀 Welcome. Shipping is free.", "Refunds take 30 days. Customers are refunded by Larkspur."];

function judge(verdicts: [claim: number, verdict: string][]): RunModel & { prompts: unknown[] } {
  const prompts: unknown[] = [];
  return {
    id: "test:judge",
    prompts,
    text: () => Promise.reject(new Error("A verdict is an object.")),
    async object({ prompt, schema }) {
      prompts.push(prompt);
      return schema.parse({
        verdicts: verdicts.map(([claim, verdict]) => ({ claim, verdict, reason: "As I read it." })),
      });
    },
  };
}

it("checks what a reply asserts, and passes over the rest", async () => {
  const text =
    "Sure! Here is a summary in 20 words:\n\n1. Shipping is **free** [1].\n2. According to passage 2, refunds take 30 days.\n\nAnything else? I hope this helps.";
  const { supported, claims } = await checkText(text, SOURCES);
  expect(supported).toBe(true);
  expect(claims).toMatchObject([
    { text: "Shipping is **free** [1].", quotes: [{ source: 0, quote: "Shipping is free.", start: 12 }] },
    { quotes: [{ source: 1, quote: "Refunds take 30 days." }] },
  ]);
});

it.each(["We cannot provide a refund.", "I hope this helps: refunds take 90 days.", "The 90 stores are:"])(
  "does not pass over %s",
  async (sentence) => {
    const { supported, claims } = await checkText(`Shipping is free. ${sentence}`, SOURCES);
    expect([supported, ...claims.map((claim) => claim.supported)]).toEqual([false, true, false]);
  },
);

it("supports nothing without a claim or a source", async () => {
  expect(await checkText("", SOURCES)).toEqual({ support: 0, supported: false, claims: [] });
  expect(await checkText("Shipping is free.", [])).toMatchObject({ support: 0, supported: false });
  expect(await checkText("Shipping is free.", [" "])).toMatchObject({ support: 0, supported: false });
});

it("says how to pass the sources", async () => {
  await expect(checkText("Shipping is free.", "Shipping is free." as never)).rejects.toThrow(/list of texts/);
});

it("gives a valid report with true offsets for any input", async () => {
  const piece = fc.oneof(
    fc.string({ unit: "binary", maxLength: 5 }),
    fc.constantFrom("not ", "Ann ", "5 ", "1,000", ". ", "\n", "天", "May ", "rose "),
  );
  const texts = fc.array(piece).map((pieces) => pieces.join(""));
  await fc.assert(
    fc.asyncProperty(texts, fc.array(texts, { maxLength: 3 }), async (text, sources) => {
      for (const claim of checkReportSchema.parse(await checkText(text, sources)).claims) {
        expect(text.slice(claim.start, claim.end)).toBe(claim.text);
        expect(claim.support >= 0.5).toBe(claim.supported);
        for (const { source, start, end, quote } of claim.quotes)
          expect(sources[source]!.slice(start, end)).toBe(quote);
      }
    }),
    { seed: 1 },
  );
});

it("finds the right sentence among thousands like it", async () => {
  const source = Array.from({ length: 5000 }, (_, at) => `Depot ${at} ships ${at + 7} parcels a day.`).join(" ");
  const { claims } = await checkText("Depot 4321 ships 4328 parcels a day. Depot 4321 ships 4329 parcels a day.", [
    source,
  ]);
  expect(claims.map(({ supported }) => supported)).toEqual([true, false]);
});

it("lets a model decide on wording, in one call, but never on a wrong figure", async () => {
  const model = judge([
    [1, "supported"],
    [2, "unsupported"],
    [3, "supported"],
  ]);
  const text = "Larkspur gives buyers their money back. Refunds take 90 days. Shipping is free.";
  expect((await checkText(text, SOURCES)).claims.map(({ supported }) => supported)).toEqual([false, false, true]);
  const { claims } = await checkText(text, SOURCES, { model });
  expect(claims.map(({ supported }) => supported)).toEqual([true, false, false]);
  expect(claims[2]!.problems).toEqual(["As I read it."]);
  expect(model.prompts).toHaveLength(1);
  expect(model.prompts[0]).not.toContain("90 days");
});

it("leaves a doubt about a name to the model, as a hint, and takes no list's numbers for figures", async () => {
  const model = judge([1, 2, 3].map((claim) => [claim, "supported"]));
  const text = "Refunds and shipping, unlike at Acme, go so: 1. Shipping is free 2. Refunds take 30 days";
  expect(await checkText(text, SOURCES, { model })).toMatchObject({ supported: true });
  expect(model.prompts[0]).toMatch(/<hints for claim 1[^<]*Acme/);
});

it("shows a model the whole of a short source for a translation that shares no word with it", async () => {
  const model = judge([[1, "supported"]]);
  const text = "Der Versand ist kostenlos. Die Erstattung dauert 90 Tage.";
  const { claims } = await checkText(text, SOURCES, { model });
  expect(claims).toMatchObject([{ supported: true, quotes: [] }, { supported: false }]);
  expect(model.prompts).toEqual([expect.stringContaining("Shipping is free.")]);
  expect(model.prompts[0]).not.toContain("90 Tage");

  for (const sources of [[], [" "], ["Shipping is free. ".repeat(2300)]])
    expect(await checkText(text, sources, { model })).toMatchObject({ supported: false });
  expect(model.prompts).toHaveLength(1);
});

it.each([
  ["sources", "Shipping is free.", "Shipping is free. ".repeat(1500)],
  ["claims", "Shipping is free. ".repeat(1500), "Shipping is free."],
])("lets other work run while it reads many %s", async (_, text, source) => {
  const other = setImmediate("other work");
  const check = checkText(text, [source]);
  expect(await Promise.race([check, other])).toBe("other work");
  expect((await check).supported).toBe(true);
});

it("counts no missing, doubled or quoteless verdict as support", async () => {
  const model = judge([
    [4, "supported"],
    [2, "supported"],
    [2, "contradicted"],
    [3, "supported"],
    [9, "supported"],
  ]);
  const pairs = [["q"], ["q"], [], ["q"]].map((quotes) => ({ claim: "c", quotes }));
  const verdicts = await judgeEntailment(model, "entailment", pairs);
  expect(verdicts.map(({ supported }) => supported)).toEqual([false, false, false, true]);
});

it("calls no model when there is nothing to judge", async () => {
  const model = judge([]);
  await checkText("Refunds take 90 days.", SOURCES, { model });
  expect(model.prompts).toEqual([]);
});
