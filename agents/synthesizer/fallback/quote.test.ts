import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import type { DocumentInput } from "../../../evidence/document.js";
import type { Fourfold } from "../../../runtime/fourfold.js";
import { testApp } from "../../../testing/app.js";

const HANDBOOK = fileURLToPath(new URL("../../../examples/shop/handbook", import.meta.url));
const RETURNS = "Items may be returned within 30 days of delivery.";

describe("a handbook", () => {
  let app: Fourfold;
  const ask = (request: string) => app.ask(request, { pattern: "synthesizer" });
  beforeAll(async () => {
    app = await testApp();
    await app.ingest([HANDBOOK]);
  });

  it("gives one verbatim sentence, of HIGH certainty, where that answers", async () => {
    const { answer, claims, certainty, runId } = await ask("What is the return window?");
    expect(answer).toBe(RETURNS);
    expect(certainty.level).toBe("HIGH");
    const { documentId, version, start, end, quote } = claims[0]!.citations[0]!;
    expect((await app.document(documentId, { version })).text.slice(start, end)).toBe(quote);
    expect(await app.replay(runId)).toMatchObject({ same: true });
  });

  it.each([
    ["Who approves a refund over $200?", /^A refund over 200 dollars needs a manager's approval\.$/],
    ["How much does express shipping cost?", /^Service: Express;.*Price: 14 dollars$/],
    ["How long is the warranty?", /2 years.*1 year|1 year.*2 years/],
    ["What is the guarantee on a teapot?", /^Teapots/],
    ["I bought a kettle last year. How long is the warranty?", /^Electric kettles/],
    ["What is the return window and the price of express shipping?", /30 days.*14 dollars/s],
    ["Warranty", /^[^#]{30,}$/],
    ["What is 15% of 80?", /= 12$/],
  ])("answers: %s", async (request, answer) => {
    expect(await ask(request)).toMatchObject({ status: "completed", answer: expect.stringMatching(answer), gaps: [] });
  });

  it.each([
    "Who is the CEO of Mars?",
    "What is the capital of Canada?",
    "Who is the president of the United States?",
    "What is the warranty on laptops?",
    "What is the price of a kettle?",
    "What is it?",
  ])("abstains: %s", async (request) => {
    expect(await ask(request)).toMatchObject({ status: "abstained", claims: [], gaps: [request] });
  });

  it("names the part that found nothing, and is less sure", async () => {
    const result = await ask("What is the return window, and who is the CEO of Mars?");
    expect(result).toMatchObject({ claims: [{ text: RETURNS }], gaps: ["who is the CEO of Mars?"] });
    expect(result.answer).toBe(`No evidence was found for: who is the CEO of Mars?\n\n${RETURNS}`);
    expect(result.certainty.level).not.toBe("HIGH");
  });

  it("is not HIGH on a partial match", async () => {
    const { status, certainty } = await ask("Does the kettle warranty cover rust?");
    expect(status).toBe("completed");
    expect(certainty.level).not.toBe("HIGH");
  });

  it("says why a calculation has no answer", async () => {
    expect(await ask("What is 1 / 0?")).toMatchObject({
      status: "abstained",
      answer: expect.stringMatching(/by zero/),
    });
  });
});

describe("a few documents", () => {
  let app: Fourfold;
  let shelves = 0;
  beforeAll(async () => {
    app = await testApp();
  });

  /** Asks as a principal who may read these documents and no others. */
  async function ask(request: string, ...documents: Omit<DocumentInput, "id">[]) {
    const roles = [`shelf${++shelves}`];
    if (documents.length > 0)
      await app.ingest(documents.map((each, at) => ({ ...each, id: `${shelves}-${at}`, roles })));
    return app.ask(request, { pattern: "synthesizer", principal: { id: "ana", roles } });
  }

  it.each([
    ["When does the office open?", "The office opens at 8 am", "\nParking is free\nThe wifi password is teapot42"],
    [
      "Wie lange ist die Rückgabefrist?",
      "Artikel können innerhalb von 30 Tagen zurückgegeben werden.",
      " Der Versand ist frei.",
    ],
    ["退货期限是多久？", "商品可在送达后30天内退货。", "标准运费为12元。"],
    ["Which cards do you accept?", "We accept these cards:\n- Visa\n- Mastercard", "\n\nCash is fine too."],
  ])("answers from one short text: %s", async (request, answer, rest) => {
    expect((await ask(request, { text: answer + rest })).answer).toBe(answer);
    expect((await ask("Who is the CEO of Mars?", { text: answer + rest })).status).toBe("abstained");
  });

  it("quotes a FAQ's answer, not its question", async () => {
    const text = "Do you sell matcha?\nYes, in tins of 30 grams.\n\nIs there parking?\nOnly on the street.";
    expect((await ask("Do you sell matcha?", { text })).answer).toBe("Yes, in tins of 30 grams.");
  });

  it("never quotes a numbered heading", async () => {
    expect((await ask("Returns", { text: `3. Returns\n\n${RETURNS}` })).answer).toBe(RETURNS);
  });

  it("gives the row that was asked for, or none", async () => {
    const text = "| Order | Status |\n|---|---|\n| 1041 | shipped |\n| 1042 | delivered |";
    expect((await ask("What is the status of order 1042?", { text })).answer).toBe("| 1042 | delivered |");
    expect((await ask("What is the status of order 1044?", { text })).status).toBe("abstained");
  });

  it("says so when the principal has no documents, and shows nothing of other people's", async () => {
    await ask("What is the return window?", { text: RETURNS });
    const result = await ask("What is the return window?");
    expect(result.answer).toMatch(/fourfold ingest/);
    expect(JSON.stringify(result)).not.toContain("30 days");
  });

  const FOURTEEN = "Returns are accepted within 14 days.";

  it.each([
    [{ date: "2025-01-01" }, { date: "2021-01-01" }, /newer/],
    [{}, { sourceType: "social_media" }, /more reliable/],
  ])("settles a clear conflict, shows both sides and is less sure: %#", async (winner, loser, reason) => {
    const result = await ask("What is the return window?", { text: FOURTEEN, ...loser }, { text: RETURNS, ...winner });
    expect(result).toMatchObject({ status: "completed", claims: [{ text: RETURNS }] });
    expect(result.answer).toMatch(/^Items may.*14 days/s);
    const [{ sides, resolution }] = result.conflicts as [(typeof result.conflicts)[0]];
    expect(sides[resolution!.side]?.text).toBe(RETURNS);
    expect(resolution?.reason).toMatch(reason);
    expect(result.certainty.level).not.toBe("HIGH");
  });

  it.each([
    ["approve", "completed", 2],
    ["reject", "abstained", 0],
  ] as const)("opens a review of an unclear conflict, and on %s is %s", async (decision, status, claims) => {
    const waiting = await ask("What is the return window?", { text: RETURNS }, { text: FOURTEEN });
    expect(waiting).toMatchObject({ status: "awaiting_review", certainty: { level: "LOW" } });
    expect(waiting.answer).toMatch(/30 days.*14 days/s);
    const result = await app.decide(waiting.review!.id, { decision });
    expect(result.status).toBe(status);
    expect(result.claims).toHaveLength(claims);
    expect(result.conflicts[0]?.sides).toHaveLength(2);
  });

  it("finds the other side of a conflict though it shares no word with the question", async () => {
    const faq = { text: "## Can I send something back?\n\nCustomers have 14 days to return items." };
    const result = await ask("How long do I have to send something back?", faq, { text: RETURNS });
    expect(result.conflicts[0]?.description).toMatch(/14 days against 30 days/);
    expect(await app.replay((await app.decide(result.review!.id, { decision: "approve" })).runId)).toMatchObject({
      same: true,
    });
  });

  it.each([
    [[{ text: "Frames carry a 5 year warranty.\n\n## Small print\n\nThe warranty on frames lasts 3 years." }]],
    [[{ text: "Our makers back frames with a 5 year warranty." }, { text: "The warranty on frames lasts 3 years." }]],
  ])("gives both of two answers that differ, and is less sure, where no conflict can be proved: %#", async (texts) => {
    const { answer, certainty } = await ask("How long is the frame warranty?", ...texts);
    expect(answer).toMatch(/5 year.*3 years|3 years.*5 year/s);
    expect(certainty.level).not.toBe("HIGH");
  });

  it.each([
    ["How many sick days do employees get?", "Employees get 28 days of paid vacation.", "abstained"],
    ["How many employees are there?", "Employees get 28 days of paid vacation.", "abstained"],
    ["How many employees are there?", "We have 28 permanent employees.", "completed"],
  ])("counts only what was asked: %s %s", async (request, text, status) => {
    expect((await ask(request, { text })).status).toBe(status);
  });

  it("sees no conflict where the titles name different subjects", async () => {
    const tea = { title: "Tea returns", text: RETURNS };
    const result = await ask("What is the return window?", tea, { title: "Kettle returns", text: FOURTEEN });
    expect(result).toMatchObject({ status: "completed", conflicts: [] });
  });
});
