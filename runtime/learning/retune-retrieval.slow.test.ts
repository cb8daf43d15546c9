import { expect, test } from "vitest";
import { testApp } from "../../testing/app.js";
import { servicesOf } from "../fourfold.js";
import { retuneRetrieval } from "./retune-retrieval.js";
import { revert, versionsOf } from "./versions.js";

// Here a title misleads: it names a topic whose facts stand in another document's text.
const topics = Array.from({ length: 31 }, (_, index) => `x${index}q`);
const app = await testApp();
const services = servicesOf(app);
await app.ingest(
  topics.flatMap((topic) => [
    { id: `index-${topic}`, title: `Old ${topic}`, text: "This page has moved." },
    { id: `facts-${topic}`, title: "Notes", text: `Each ${topic} costs money.` },
  ]),
);
const [unrated = "", ...rated] = topics;
const runIds: string[] = [];
for (const topic of rated) runIds.push((await app.ask(`What about ${topic}?`, { pattern: "synthesizer" })).runId);
const rate = (kind: (index: number) => string) =>
  Promise.all(runIds.map((runId, index) => app.feedback(runId, { documents: [`${kind(index)}-${rated[index]}`] })));
const best = async () => (await app.search(unrated))[0]?.documentId;

test("says so when there are too few rated questions", async () => {
  await expect(retuneRetrieval(services)).rejects.toThrow(/Too few rated questions/);
});

test("adopts nothing that does not clearly win on the held-out questions", async () => {
  await rate((index) => (index % 2 === 0 ? "facts" : "index"));
  expect((await retuneRetrieval(services)).version).toBeUndefined();
  expect(await versionsOf(services.db, "weights")).toEqual([]);
});

test("adopts weights that win, searches with them, and can go back", async () => {
  expect(await best()).toBe(`index-${unrated}`);
  await rate(() => "facts");
  const { version, trial } = await retuneRetrieval(services);
  expect([version, trial.fittedOn + trial.heldOut, trial.before, trial.after]).toEqual([1, 30, 0.5, 1]);
  await expect.poll(best, { timeout: 30_000 }).toBe(`facts-${unrated}`);

  expect(await revert(services.db, "weights")).toBe(1);
  await expect.poll(best, { timeout: 30_000 }).toBe(`index-${unrated}`);
  await expect(revert(services.db, "weights")).rejects.toMatchObject({ code: "not_found" });
});
