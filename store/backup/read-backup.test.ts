import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { scratchFolder } from "../../testing/database.js";
import { damaged, FUZZ } from "../../testing/fuzzing.js";
import { BACKUP_FORMAT, type BackupRecord } from "./format.js";
import { readBackup } from "./read-backup.js";

const file = join(scratchFolder(), "backup.gz");
const REFUSED = { code: "invalid_input", message: expect.stringContaining("nothing was restored") };
const backupOf = (values: string[]): BackupRecord[] => [
  { format: BACKUP_FORMAT, schema: 1, createdAt: "2026-01-01" },
  ...values.map((value) => ({ table: "notes", columns: ["text"], rows: [[value]] })),
  { totalRows: values.length, sequences: [], indexes: [] },
];
const textOf = (records: BackupRecord[]) => Buffer.from(records.map((each) => `${JSON.stringify(each)}\n`).join(""));
const sound = backupOf(["one", "two"]);

async function read(bytes: Buffer): Promise<BackupRecord[]> {
  writeFileSync(file, bytes);
  const records: BackupRecord[] = [];
  for await (const record of readBackup(file)) records.push(record);
  return records;
}

it("reads back any values, wherever its chunks part them", async () => {
  const value = fc.tuple(fc.string({ unit: "binary" }), fc.nat(3000)).map(([text, times]) => text.repeat(times));
  await fc.assert(
    fc.asyncProperty(fc.array(value, { maxLength: 3 }).map(backupOf), async (records) => {
      expect(await read(gzipSync(textOf(records)))).toEqual(records);
    }),
    { ...FUZZ, numRuns: 30 },
  );
});

it("refuses any damage to the file that changes a record", async () => {
  await fc.assert(
    fc.asyncProperty(damaged(gzipSync(textOf(sound))), async (bytes) => {
      const outcome = await read(bytes).catch((error) => error);
      expect(outcome).toMatchObject(Array.isArray(outcome) ? sound : REFUSED);
    }),
    { ...FUZZ, numRuns: 200 },
  );
});

it("loses no row in silence when the text was damaged before it was packed", async () => {
  await fc.assert(
    fc.asyncProperty(damaged(textOf(sound)), async (text) => {
      const outcome = await read(gzipSync(text)).catch((error) => error);
      expect(outcome).toMatchObject(Array.isArray(outcome) ? { length: sound.length } : REFUSED);
    }),
    { ...FUZZ, numRuns: 200 },
  );
});
