import { beforeAll, expect, it } from "vitest";
import { renderReply, renderResult } from "../../cli/render/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { chatText, resultText } from "../../server/clients/result-text.js";
import { testApp } from "../../testing/app.js";

const QUESTION = "What is the warranty on laptops?";
const ana = { id: "ana", roles: [] };
let app: Fourfold;
beforeAll(async () => {
  app = await testApp();
  await app.ingest([
    ...["Kettles", "Teapots", "Cups", "Trays"].map((id) => ({ id, text: `${id} have a **warranty** of 2 years.` })),
    { id: "memo", text: "Warranty, warranty: the secret margin.", roles: ["finance"] },
  ]);
});

it("gives what search gives the same principal, and replays", async () => {
  const result = await app.ask(QUESTION, { principal: ana });
  expect(result).toMatchObject({ status: "abstained", answer: expect.stringMatching(/^No direct answer was found/) });
  expect(result.passages).toEqual(await app.search(QUESTION, { principal: ana, limit: 3 }));
  expect(JSON.stringify(result)).not.toContain("secret");
  expect(await app.replay(result.runId)).toMatchObject({ same: true });
});

it("shows them wherever a result is text", async () => {
  const result = await app.ask(QUESTION, { principal: ana });
  for (const render of [renderResult, renderReply, chatText, resultText])
    expect(render(result)).toMatch(/Nearest passages.*have a warranty of 2 years/s);
});

it("gives none beside an answer", async () => {
  expect((await app.ask("What is the warranty on kettles?")).passages).toBeUndefined();
});

it("erases them with their document", async () => {
  const { runId, passages } = await app.ask(QUESTION, { principal: { id: "fay", roles: ["finance"] } });
  expect(JSON.stringify(passages)).toContain("secret");
  await app.erase({ documentId: "memo" });
  expect(JSON.stringify(await app.run(runId))).not.toContain("secret");
});

it.each([
  ["Hello!", /^Hello/],
  ["Good morning, how are you?", /^Hello/],
  ["thanks, that was helpful", /welcome/],
  ["Thank you very much!", /welcome/],
  ["ok thanks, bye", /welcome/],
  ["Hi, what is the warranty on cups?", /^Cups/],
])("searches for nothing in a mere courtesy: %s", async (message, reply) => {
  expect(await app.ask(message)).toMatchObject({ status: "completed", answer: expect.stringMatching(reply) });
});
