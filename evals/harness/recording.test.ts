import { expect, test } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import { readingPrompt } from "../../router/prompts.js";
import { caseFile } from "../../testing/case-file.js";
import { type Recording, record, replay } from "./recording.js";

const say = async ({ model }: Recording, content: string) =>
  (await model!.generate({ system: "", messages: [{ role: "user", content }] })).text;
const on = (day: string) => readingPrompt({ request: `From: ${day}T09:30:00.123Z` }, undefined, new Date(day));

const file = caseFile("");
let replies = 0;
const model = scriptedModel(({ messages }) =>
  messages[0]!.content === "break" ? Promise.reject(new Error("Down")) : `${++replies}`,
);
const recording = await record(
  { model, embedder: { id: "e", embed: async (texts) => texts.map(({ length }) => [length]) } },
  file,
);
await recording.during("a", () => Promise.all([say(recording, "same"), say(recording, "same")]));
await recording.during("b", async () => [await say(recording, "same"), await say(recording, on("2031-01-01"))]);
await recording.during("c", () => say(recording, "break").catch(() => {}));
await recording.embedder!.embed(["one", "three"]);
await recording.save();
const replayed = await replay(file);

test("gives each sample of one prompt its own reply, in whatever order the cases come", async () => {
  expect(await replayed.during("b", () => say(replayed, "same"))).toBe("3");
  expect(await replayed.during("a", () => Promise.all([say(replayed, "same"), say(replayed, "same")]))).toEqual([
    "1",
    "2",
  ]);
});

test("replays on another day", async () => {
  expect(await replayed.during("b", () => say(replayed, on("2031-06-30")))).toBe("4");
});

test("replays errors, and embeddings in any batches", async () => {
  await expect(replayed.during("c", () => say(replayed, "break"))).rejects.toThrow("Down");
  expect(await replayed.embedder!.embed(["three"])).toEqual([[5]]);
});

test("fails a case whose prompt has changed, even if the product gets by without the reply", async () => {
  await expect(replayed.during("a", () => say(replayed, "other").catch(() => "fallback"))).rejects.toThrow(
    /Record it again/,
  );
});

test("refuses a file that is no recording", async () => {
  await expect(replay(caseFile([{ request: "Why?" }]))).rejects.toThrow(/not a recording/);
});
