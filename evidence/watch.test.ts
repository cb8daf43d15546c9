import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { emptyCorpus } from "../testing/corpus.js";
import { scratchFolder, testDatabase } from "../testing/database.js";
import { writeFiles } from "../testing/files.js";
import { ingest } from "./ingest.js";
import { watch } from "./watch.js";

test("follows edits, new files and deletions, reads only what changed, and outlives an outage", async () => {
  const corpus = await emptyCorpus(await testDatabase());
  const folder = writeFiles(scratchFolder(), { "a.md": "One", "b.md": "Two", "still.md": "Still" });
  const stop = new AbortController();
  const [unchanged, errors]: [string[], unknown[]] = [[], []];
  const watching = watch([folder], {
    signal: stop.signal,
    intervalMs: 10,
    ingest: async (isDue) => void unchanged.push(...(await ingest(corpus, [folder], {}, { isDue })).unchanged),
    onError: (error) => errors.push(error),
  });
  const holds = (texts: string[]) =>
    vi.waitFor(async () => {
      const stored = (await corpus.list()).map(async ({ id }) => (await corpus.document(id))?.text);
      expect(await Promise.all(stored)).toEqual(texts);
    }, 60_000);

  await holds(["One", "Two", "Still"]);
  // As editors save: another file is renamed over it.
  renameSync(join(writeFiles(folder, { ".a.swp": "Uno" }), ".a.swp"), join(folder, "a.md"));
  rmSync(join(writeFiles(folder, { "new/deep/c.md": "Three" }), "b.md"));
  await holds(["Uno", "Three", "Still"]);
  vi.spyOn(corpus, "put").mockRejectedValueOnce(new Error("down"));
  writeFiles(folder, { "a.md": "Eins" });
  await holds(["Eins", "Three", "Still"]);
  stop.abort();
  await watching;
  expect(errors).toMatchObject([{ message: "down" }]);
  expect(unchanged).not.toContain("still.md");
});
