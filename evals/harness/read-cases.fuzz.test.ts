import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { scratchFolder } from "../../testing/database.js";
import { damaged, FUZZ } from "../../testing/fuzzing.js";
import { readCases } from "./read-cases.js";

const folder = scratchFolder();
const cases = ["a", "b", "a"].map((id) => ({ id, request: `What is ${id}?`, expected: "30 days" }));

it.each([
  ["cases.jsonl", cases.map((each) => JSON.stringify(each)).join("\n")],
  ["cases.json", JSON.stringify(cases, null, 1)],
  ["cases.csv", ["id,request,expected", ...cases.map((each) => `"${Object.values(each).join('","')}"`)].join("\r\n")],
])("reads any damaged %s as distinct cases and located faults, or refuses it deliberately", async (name, text) => {
  const file = join(folder, name);
  await fc.assert(
    fc.asyncProperty(damaged(Buffer.from(text)), async (bytes) => {
      writeFileSync(file, bytes);
      const read = await readCases(file).catch((error) => {
        expect(error).toMatchObject({ name: "FourfoldError", message: expect.stringContaining(name) });
      });
      if (!read) return;
      expect(new Set(read.cases.map(({ id }) => id)).size).toBe(read.cases.length);
      for (const { request } of read.cases) expect(request).toMatch(/\S/);
      for (const { line } of [...read.cases, ...read.malformed]) {
        expect(line >= 1 && line <= String(bytes).split(/\r\n?|\n/).length).toBe(true);
      }
    }),
    { ...FUZZ, numRuns: 200 },
  );
});
