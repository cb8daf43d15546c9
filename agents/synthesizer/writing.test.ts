import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { scriptedModel } from "../../models/scripted.js";
import { submit } from "../../runtime/api/requests.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import type { AskOptions, Submission } from "../../runtime/submission.js";
import { offeredTools } from "../../server/clients/offered-tools.js";
import { testApp } from "../../testing/app.js";
import { claimsOf, evidenceWith, type Piece, promptOf, verdictsOn } from "../../testing/scripted-writer.js";
import { testServer } from "../../testing/server.js";

const LEAVE = "You get two days of leave when a member of your extended family has passed away.";
const MATCH = "The company will match up to 5% of your salary per year.";
const BONUS = "You get a bonus after two years with us.";
const SABBATICAL = "You can take a paid sabbatical of 30 days every four years from the day you started.";
const PROFILE = "To set the default profile, run `tea config use NAME`.";
const STEPS = ["Open Settings.", "Click Save.", "Choose Billing."];
const CHAPTERS = Array.from(
  { length: 30 },
  (_, at) => `Chapter ${at + 1} is on topic${at}. ${"More words. ".repeat(60)}`,
);

interface Script {
  /** The replies to each draft in turn. */
  drafts?: (object | ((prompt: string) => object))[];
  claims?: Piece[];
  repair?: Piece[];
  /** The judge refuses the claims that hold these. */
  refused?: string[];
  reading?: object;
}

let app: Fourfold;
let script: Script;
let calls: { name?: string; prompt: string }[];

beforeAll(async () => {
  app = await testApp({
    model: scriptedModel((request) => {
      const [name, prompt] = [request.output?.name, promptOf(request)];
      calls.push({ name, prompt });
      if (name === "entailment") return verdictsOn(prompt, script.refused);
      if (name === "repair") return { claims: claimsOf(prompt, script.repair ?? []) };
      if (name === "reading") return script.reading ?? { tasks: [{ request: "", to: "documents" }] };
      const next = script.drafts?.shift();
      return typeof next === "function" ? next(prompt) : { claims: claimsOf(prompt, script.claims ?? []), ...next };
    }),
  });
  await app.ingest([
    { id: "leave", title: "Bereavement", text: LEAVE },
    { id: "match", title: "Retirement", text: MATCH },
    { id: "bonus", title: "Bonus", text: BONUS, sourceType: "personal_blog" },
    { id: "sabbatical", title: "Sabbatical", text: SABBATICAL },
    { id: "manual", title: "Manual", text: PROFILE },
    {
      id: "systems",
      title: "Our systems",
      text: "We use Ledger for money. We use Desk for tickets. We use Wiki for notes.",
    },
    { id: "billing", title: "Billing steps", text: STEPS.join(" ") },
    { id: "support", title: "Glossary", text: "24/7 means that support is open at every hour of every day." },
    { id: "book", title: "Almanac", text: CHAPTERS.join("\n\n") },
    { id: "tome", title: "Tome", text: Array(8).fill(CHAPTERS.join("\n\n").replaceAll("topic", "theme")).join("\n\n") },
    { id: "dogs", title: "Pets", text: "Dogs are welcome." },
    { id: "no-dogs", title: "Signs", text: "Leave dogs at home." },
    { id: "trial", title: "Trial", text: "The trial lasts 14 days.", date: "2025" },
    { id: "old-trial", title: "Old trial", text: "The trial lasts 30 days.", date: "2019" },
  ]);
});

async function ask(request: string, replies: Script, options?: AskOptions) {
  [script, calls] = [replies, []];
  const result = await app.ask(request, options);
  return { ...result, asked: calls.map(({ name }) => name) };
}

const judged = (): string => calls.find(({ name }) => name === "entailment")?.prompt ?? "";

describe("conclusions", () => {
  const BONUS_ASKED = "I've been here 14 months, do I get the bonus?";
  const notYet = [
    { text: "No, at 14 months you do not get it yet.", premises: [2] },
    { text: "The bonus comes after two years.", quoting: [BONUS] },
  ];

  it("says no first, and is no surer than its premise", async () => {
    const result = await ask(BONUS_ASKED, { claims: notYet });
    expect(result.answer).toBe("No, at 14 months you do not get it yet. The bonus comes after two years.");
    expect(result.asked).toEqual(["draft", "entailment"]);
    const [conclusion, premise] = result.claims;
    expect(conclusion).toMatchObject({ kind: "derived", premises: [premise?.text], citations: [{ quote: BONUS }] });
    expect(premise?.kind).toBe("stated");
    expect(conclusion?.certainty.score).toBeLessThanOrEqual(premise!.certainty.score);
    expect(conclusion?.certainty.parts.sourceReliability).toBe(premise?.certainty.parts.sourceReliability);
    expect(result.inference).toMatchObject({ conclusion: conclusion?.text, premises: [{ statement: premise?.text }] });
    expect(await app.replay(result.runId)).toMatchObject({ same: true });
  });

  it("shows the judge the request and the premises, so that a wrong yes falls", async () => {
    const claims = [{ text: "Yes, you do.", premises: [2] }, notYet[1]!];
    const result = await ask(BONUS_ASKED, { claims, refused: ["Yes"] });
    expect(judged()).toContain(BONUS_ASKED);
    expect(judged()).toMatch(/premise for claim 1 #\w+>\nThe bonus comes after two years/);
    expect(result.answer).toBe("The bonus comes after two years.");
  });

  it("falls with its premise, and stands again when both are mended", async () => {
    const claims = [notYet[0]!, { text: "The bonus comes after 3 years.", quoting: [BONUS] }];
    expect(await ask(BONUS_ASKED, { claims })).toMatchObject({ status: "abstained", removed: { length: 2 } });
    expect(await ask(BONUS_ASKED, { claims: notYet, refused: ["comes after"] })).toMatchObject({ claims: [] });
    const repair = notYet.map((piece, at) => ({ ...piece, repairs: at + 1 }));
    expect((await ask(BONUS_ASKED, { claims, repair })).answer).toMatch(/^No, .* two years\.$/);
  });

  it.each([
    ["each other", [[2], [1]]],
    ["themselves", [[1], [2]]],
    ["claims that are not there", [[7], [0]]],
  ])("removes conclusions that rest on %s", async (_, premises) => {
    const claims = premises.map((each) => ({ text: "You get it.", premises: each }));
    expect(await ask(BONUS_ASKED, { claims })).toMatchObject({ status: "abstained" });
  });

  it("falls when a later source overrules its premise", async () => {
    const claims = [
      { text: "Yes, on day 20 you are still in it.", premises: [2] },
      { text: "The trial lasts 30 days.", quoting: ["lasts 30 days"] },
    ];
    const { answer, removed } = await ask("Am I still in the trial on day 20?", { claims });
    expect(answer).toMatch(/^The trial lasts 14 days\./);
    expect(answer).not.toContain("Yes");
    expect(removed).toMatchObject([{ text: claims[0]?.text }]);
  });

  it("finds the rule for a case that is told in other words", async () => {
    const claims = [
      { text: "I am sorry for your loss.", noFact: true },
      { text: "You can take two days.", quoting: [LEAVE] },
    ];
    const result = await ask("My grandma passed away yesterday. How long can I be off?", { claims });
    expect(result).toMatchObject({
      answer: "I am sorry for your loss. You can take two days.",
      pattern: "synthesizer",
    });
    expect(result.claims).toMatchObject([{ citations: [{ quote: LEAVE }] }]);
  });

  const MATCH_ASKED = "I make $150k. What's the most the company will put in per year?";
  const sum = (text: string, calculation: string) => [{ text, quoting: [MATCH], calculations: [calculation] }];

  it("has code do the sum, with no further call", async () => {
    const result = await ask(MATCH_ASKED, { claims: sum("Up to $7,500 a year.", "150000 * 5%") });
    expect(result.asked.filter((name) => name !== "reading")).toEqual(["draft", "entailment"]);
    expect(result.claims).toMatchObject([
      { kind: "derived", citations: [{ quote: MATCH }, { quote: "150000 * 5% = 7500" }] },
    ]);
    expect(await app.replay(result.runId)).toMatchObject({ same: true });
  });

  it.each([
    ["a wrong result", "Up to $8,500.", "150000 * 5% = 8500", /calculator gives: 150000 \* 5% = 7500/],
    ["an invented number", "Up to $9,000.", "150000 * 6%", /6 is in neither/],
    ["constants alone", "Up to $1,200.", "12 * 100", /is in neither/],
    ["an invented date", "From 2031-01-09.", "2026-01-09 + 5 years", /2026-01-09 is in neither/],
  ])("removes a sum with %s", async (_, text, calculation, reason) => {
    const { removed } = await ask(MATCH_ASKED, { claims: sum(text, calculation) });
    expect(removed).toMatchObject([{ text, reason: expect.stringMatching(reason) }]);
  });

  it("has code work out a date", async () => {
    const text = "You can take yours from March 3, 2028.";
    const claims = [{ text, quoting: [SABBATICAL], calculations: ["2024-03-03 + 4 years"] }];
    expect((await ask("I started on March 3, 2024. When can I take mine?", { claims })).answer).toBe(text);
  });
});

describe("writing", () => {
  const SYSTEMS = ["Ledger", "Desk", "Wiki"];
  const bullets = SYSTEMS.map((name) => ({ text: `- ${name}`, quoting: [`We use ${name}`] }));
  const LIST_ASKED = "List our systems as bullet points";

  it("writes a list, and has each item judged under its lead-in", async () => {
    const result = await ask(LIST_ASKED, { claims: [{ text: "We use:", noFact: true }, ...bullets] });
    expect(result.answer).toBe("We use:\n\n- Ledger\n- Desk\n- Wiki");
    expect(result.claims.map(({ text }) => text)).toEqual(SYSTEMS);
    expect(judged()).toMatch(/lead-in for claim 4 #\w+>\nWe use:/);
  });

  it("keeps two steps that read the same, and says when it has left one out", async () => {
    const claims = [0, 1, 2, 1].map((step, at) => ({ text: `${at + 1}. ${STEPS[step]}`, quoting: [STEPS[step]!] }));
    const { answer, certainty } = await ask("What are the billing steps?", { claims, refused: ["Choose"] });
    expect(answer).toMatch(/^1\. Open Settings\.\n2\. Click Save\.\n3\. Click Save\.\n\n.*left out/);
    expect(certainty.level).not.toBe("HIGH");
  });

  it("shows the judge what leads up to a step", async () => {
    await ask("What are the billing steps?", { claims: [{ text: "Then save.", quoting: ["Click Save"] }] });
    expect(judged()).toContain("[It follows: …Open Settings.]\nClick Save.");
  });

  it("finds a quote that was given to another passage of its document", async () => {
    const misplaced = (prompt: string) => ({
      claims: [{ text: "It has topic4.", quotes: [{ evidence: evidenceWith(prompt, "topic3"), quote: "on topic4" }] }],
    });
    const { claims } = await ask("What comes after topic3?", { drafts: [misplaced] });
    expect(claims).toMatchObject([{ citations: [{ quote: "Chapter 5 is on topic4." }] }]);
  });

  it("gives a command, and then puts it in a table", async () => {
    const options = { conversationId: "manual" };
    const command = [
      { text: "Run:", noFact: true },
      { text: "```\ntea config use NAME\n```", quoting: [PROFILE] },
    ];
    expect((await ask("set default profile", { claims: command }, options)).answer).toBe(
      "Run:\n\n```\ntea config use NAME\n```",
    );
    const table = [
      { text: "| Task | Command |\n|---|---|", noFact: true },
      { text: "| Set the default profile | `tea config use NAME` |", quoting: [PROFILE] },
    ];
    const reading = { tasks: [{ request: "Show how to set the default profile, as a table", to: "documents" }] };
    const { answer } = await ask("can you put that in a table?", { claims: table, reading }, options);
    expect(answer).toBe(table.map(({ text }) => text).join("\n"));
  });

  const EMAIL_ASKED = "Draft an email to my manager asking for my sabbatical next June";
  const email = (extra: Piece[]): Piece[] => [
    { text: "Hi [Manager],", noFact: true },
    { text: "\n\nI would like to take my sabbatical next June.", noFact: true },
    { text: "Our policy gives 30 paid days every four years.", quoting: [SABBATICAL] },
    ...extra,
    { text: "\n\nBest,\n[Name]", noFact: true },
  ];
  const EMAIL =
    "Hi [Manager],\n\nI would like to take my sabbatical next June. Our policy gives 30 paid days every four years.\n\nBest,\n[Name]";

  it("drafts an email whose facts are cited", async () => {
    const result = await ask(EMAIL_ASKED, { claims: email([]) });
    expect(result).toMatchObject({ answer: EMAIL, claims: [{ citations: [{ quote: SABBATICAL }] }] });
  });

  it.each<[string, Piece, string[]]>([
    ["a figure", { text: "I must give 90 days of notice.", noFact: true }, []],
    ["a link", { text: "See https://forms.example/leave.", noFact: true }, []],
    ["a policy that the judge sees", { text: "Managers must always approve.", noFact: true }, ["Managers"]],
    ["a sentence with no grounds", { text: "Managers must always approve." }, []],
  ])("lets no unquoted text bring in %s", async (_, piece, refused) => {
    const result = await ask(EMAIL_ASKED, { claims: email([piece]), refused });
    expect(result).toMatchObject({ answer: EMAIL, removed: [{ text: piece.text }] });
  });

  it("gives no answer that is all wording", async () => {
    const claims = [{ text: "Of course you can!", noFact: true }];
    expect(await ask("Can I take a sabbatical?", { claims })).toMatchObject({ status: "abstained" });
  });

  const reads = (words: string) => (prompt: string) => ({
    lookups: [{ to: "whole document", input: evidenceWith(prompt, words) }],
  });

  it("reads a whole document for a summary", async () => {
    const claims = [{ text: "It ends on topic29.", quoting: ["topic29"] }];
    const result = await ask("Summarise the Almanac", { drafts: [reads("Almanac")], claims });
    const shown = calls.findLast(({ name }) => name === "draft")?.prompt.match(/topic\d+/g);
    expect(shown).toEqual(CHAPTERS.map((_, at) => `topic${at}`));
    expect(result.answer).toBe("It ends on topic29.");
    expect(await app.replay(result.runId)).toMatchObject({ same: true });
  });

  it("says so when a document is too long to read whole", async () => {
    const claims = [{ text: "It begins on theme0.", quoting: ["theme0"] }];
    const { answer, certainty } = await ask("Summarise the Tome", { drafts: [reads("Tome")], claims });
    expect(answer).toContain("too long to read whole");
    expect(certainty.level).not.toBe("HIGH");
  });

  it("takes 24/7 for a name where the documents do, and 24/8 for a sum", async () => {
    const claims = [{ text: "It means that support is always open.", quoting: ["24/7 means"] }];
    expect((await ask("What is 24/7?", { claims })).answer).toBe(claims[0]?.text);
    expect(await ask("What is 24/8?", {})).toMatchObject({ answer: "24/8 = 3", claims: [{ kind: "derived" }] });
  });
});

describe("what is not known", () => {
  it("names what it did not find, in the asker's language", async () => {
    const missing = "Ich konnte nicht finden, was ein Lead Programmer verdient.";
    const result = await ask("Was verdient ein Lead Programmer?", { drafts: [{ missing, gaps: ["Gehalt?"] }] });
    expect(result).toMatchObject({ status: "abstained", answer: missing, gaps: ["Gehalt?"] });
  });

  it("says it before the rest of the answer", async () => {
    const missing = "I could not find what a Lead Programmer earns.";
    const claims = [{ text: BONUS, quoting: [BONUS] }];
    const result = await ask("What salary and bonus does a Lead Programmer earn?", { drafts: [{ missing }], claims });
    expect(result).toMatchObject({ answer: `${missing}\n\n${BONUS}`, claims: [{ kind: "quoted" }] });
    expect(result.certainty.level).not.toBe("HIGH");
  });

  it("lets no figure in by way of what is missing", async () => {
    const drafts = [{ missing: "I found nothing, but it is about $90,000.", gaps: ["Is it $90,000?"] }];
    const { answer, gaps, asked } = await ask("What does a Lead Programmer earn?", { drafts });
    expect([answer, ...gaps].join()).not.toContain("90");
    expect(asked).not.toContain("repair");
  });

  it("asks back, and goes on from the reply", async () => {
    const question = "Do you mean bereavement leave or a sabbatical?";
    const asking = await ask("How many days do I get?", { drafts: [{ question }] });
    expect(asking).toMatchObject({ status: "needs_input", answer: question, claims: [] });
    const reading = { tasks: [{ request: "How many days is a sabbatical?", to: "documents" }] };
    const claims = [{ text: "30 days.", quoting: [SABBATICAL] }];
    const result = await ask("the second", { reading, claims }, { conversationId: asking.conversationId });
    expect(result.answer).toBe("30 days.");
    expect(calls[0]?.prompt).toContain(question);
  });
});

describe("typed answers", () => {
  const ASKED = "How long is the sabbatical, and is it paid?";
  const fills = (path: string, value: unknown): Piece => ({
    text: `The sabbatical's ${path} is as quoted.`,
    quoting: [SABBATICAL],
    fills: [{ path, value }],
  });
  const output = z.object({ days: z.int(), paid: z.boolean().nullable(), notice: z.string().optional() });

  it("fills each field from a claim, and leaves the rest empty", async () => {
    const result = await ask(ASKED, { claims: [fills("days", 30)] }, { output });
    expect(result.output).toEqual({ days: 30, paid: null });
    expect(result.claims).toMatchObject([{ fields: ["days"], citations: [{ quote: SABBATICAL }] }]);
    expect(result.gaps).toEqual(["output.paid", "output.notice"]);
    expect(judged()).toContain("days = 30");
    expect(await app.replay(result.runId)).toMatchObject({ same: true });
  });

  it.each<[string, Piece]>([
    ["an invented figure", fills("days", 45)],
    ["the wrong type", fills("days", "thirty")],
    ["a field that is not there", fills("length", 30)],
    ["no quote", { ...fills("days", 30), quoting: [], noFact: true }],
  ])("abstains when a required field has %s", async (_, piece) => {
    const result = await ask(ASKED, { claims: [piece, fills("paid", true)] }, { output });
    expect(result).toMatchObject({ status: "abstained", gaps: expect.arrayContaining(["output.days"]) });
    expect(result.output).toBeUndefined();
  });

  it("applies the caller's transforms and refinements", async () => {
    [script, calls] = [{ claims: [fills("days", 30)] }, []];
    const doubled = await app.ask(ASKED, { output: z.object({ days: z.int().transform((days) => [days]) }) });
    expect(doubled.output?.days[0]).toBe(30);
    const refined = z.object({ days: z.int().refine((days) => days < 10, "too long") });
    expect(await ask(ASKED, script, { output: refined })).toMatchObject({ status: "abstained", answer: /too long/ });
  });

  it("gives one typed answer to a follow-up, whatever it is read as", async () => {
    const options = { output, conversationId: "typed" };
    await ask(ASKED, { claims: [fills("days", 30)] }, options);
    const result = await ask(ASKED, { claims: [fills("days", 30)], reading: { reply: "As I said." } }, options);
    expect(result.output).toMatchObject({ days: 30 });
  });

  it("is withheld while a review waits, and given when the run goes on", async () => {
    const sides = ["Dogs are welcome.", "Leave dogs at home."].map((text) => ({ text, quoting: [text], dispute: "d" }));
    const claims = [fills("days", 30), ...sides];
    const waiting = await ask("How long is the sabbatical, and are dogs allowed?", { claims }, { output });
    expect([waiting.status, waiting.output]).toEqual(["awaiting_review", undefined]);
    const principal = { id: "rita", roles: ["reviewer"] };
    await app.decide(waiting.review?.id ?? "", { decision: "approve", principal });
    expect((await app.run(waiting.runId)).result?.output).toEqual({ days: 30, paid: null });
  });

  it("takes a JSON Schema over HTTP and MCP", async () => {
    [script, calls] = [{ claims: [fills("days", 30)] }, []];
    const { read, send } = await testServer(app);
    const json = { request: ASKED, output: { type: "object", properties: { days: { type: "integer" } } } };
    expect(await read("/v1/ask", { json })).toMatchObject({ output: { days: 30 }, claims: [{ fields: ["days"] }] });
    expect((await send("/v1/ask", { json: { ...json, output: { type: "string" } } })).status).toBe(400);

    const tool = offeredTools(app, { id: "bo", roles: [] }, false).find(({ name }) => name === "ask");
    const run = async (submission: Submission) => (await submit(servicesOf(app), submission)).result;
    const reply = await tool?.call(json, { run, signal: new AbortController().signal });
    expect(reply?.text).toMatch(/as quoted\. \[1\].*Output: \{"days":30\}/s);
  });

  it("says that it needs a model", async () => {
    const bare = await testApp({ model: null });
    expect(await bare.ask(ASKED, { output })).toMatchObject({ status: "failed", error: { code: "model_required" } });
  });

  it("keeps its schema through the queue", async () => {
    [script, calls] = [{ claims: [fills("days", 30)] }, []];
    const { runId } = await app.enqueue(ASKED, { output });
    await app.work();
    for await (const _ of app.events(runId));
    expect((await app.run(runId)).result?.output).toEqual({ days: 30, paid: null });
  });

  it.each<[AskOptions, RegExp]>([
    [{ output: z.string() }, /an object or an array/],
    [{ output: z.object({ at: z.date() }) }, /z\.iso\.date/],
    [{ output: { type: "object", properties: { a: { $ref: "#/$defs/none" } } } }, /not a JSON Schema that can be used/],
    [{ output, pattern: "planner" }, /Drop pattern or output/],
  ])("refuses what it cannot fill, and says what to do", async (options, message) => {
    await expect(app.ask(ASKED, options)).rejects.toThrow(message);
  });
});
