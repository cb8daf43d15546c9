import { expect, test } from "vitest";
import { emlFile, parsedWhole, zipFile } from "../../testing/files.js";
import { FORMATS } from "./formats.js";
import { FILE_LIMITS } from "./limits.js";
import { readWhole } from "./read-whole.js";

const nest = (levels: number): Buffer | string =>
  levels === 0 ? "Deepest." : zipFile({ [levels === 1 ? "a.txt" : "a.zip"]: nest(levels - 1) });

test("an archive's members are documents, and each one that is not is named", async () => {
  const zip = zipFile({
    "hr/": "",
    "hr\\Größe.md": "---\nroles: [hr]\n---\n# Sizes",
    "../up.txt": "Up.",
    "faq.json": '[{"id":"returns.md","text":"Never."}]',
    "__MACOSX/._a.md": "\0",
    "film.mov": "moov",
    "__init__.py": "",
    "b/__init__.py": "",
    "empty.txt": "",
  });
  expect(await parsedWhole("in/a.zip", zip)).toMatchObject({
    documents: [
      { id: "a.zip/hr/Größe.md", title: "Sizes", roles: ["hr"] },
      { id: "a.zip/../up.txt", title: "up" },
      { id: "a.zip/faq.json#returns.md" },
    ],
    skipped: ["in/a.zip/film.mov", "in/a.zip/__init__.py", "in/a.zip/b/__init__.py"],
    warnings: [{ source: "in/a.zip/__init__.py" }],
    failed: [{ source: "in/a.zip/empty.txt", message: expect.stringContaining("is empty") }],
  });
});

test("a member that is damaged, locked or larger than it says does not stop the others", async () => {
  const zip = zipFile({ "a.txt": "A", "b.txt": "B", "c.txt": "C".repeat(9000), "d.txt": "D" }, { declaredSize: 1 });
  const entry = (name: string) => zip.lastIndexOf(name) - 46;
  zip.writeUInt32LE(7, entry("a.txt") + 16);
  zip.writeUInt16LE(1, entry("b.txt") + 8);
  const { documents, failed } = await parsedWhole("a.zip", zip);
  expect(documents).toMatchObject([{ text: "D" }]);
  expect(failed.map(({ message }) => message.split(". ")[0])).toEqual([
    "a.zip/a.txt is damaged",
    "a.zip/b.txt is encrypted",
    "a.zip/c.txt is damaged",
  ]);
});

test("files lie five deep at most", async () => {
  expect((await parsedWhole("a.zip", nest(5))).documents).toHaveLength(1);
  expect((await parsedWhole("a.zip", nest(6))).failed).toMatchObject([
    { code: "too_large", message: expect.stringContaining("more than 5 deep") },
  ]);
});

test("declared sizes are refused before anything is unpacked", async () => {
  const sized = (declaredSize: number) => parsedWhole("a.zip", zipFile({ "a.txt": "A" }, { declaredSize }));
  expect((await sized(FILE_LIMITS.bytes + 1)).failed[0]?.message).toContain("a.zip/a.txt is larger than 50 MB");
  await expect(sized(FILE_LIMITS.expandedBytes + 1)).rejects.toThrow("a.zip expands to more than 200 MB");
});

test.each([
  [{ enclosures: 5 }, "holds more than 5 files"],
  [{ expandedBytes: 3000 }, "expands to more than"],
  [{ characters: 3000 }, "holds more than 50,000,000 characters"],
])("the limit %j counts every level together", async (limits, cause) => {
  const zip = zipFile({ "a.txt": "a".repeat(1000), "b.txt": "b".repeat(1000) });
  await expect(parsedWhole("a.eml", emlFile("Hi", [["a.zip", zip]]), limits)).resolves.toMatchObject({ failed: [] });
  await expect(
    parsedWhole(
      "a.eml",
      emlFile("Hi", [
        ["a.zip", zip],
        ["b.zip", zip],
      ]),
      limits,
    ),
  ).rejects.toThrow(`a.eml ${cause}`);
});

test("the time of a whole file is limited", async () => {
  const parse = (_: unknown, signal?: AbortSignal) =>
    new Promise<never>((_, reject) => signal?.addEventListener("abort", reject));
  const options = {
    parser: { parse, close: async () => {} },
    formats: FORMATS,
    named: true,
    limits: { ...FILE_LIMITS, totalMilliseconds: 1 },
  };
  await expect(readWhole({ name: "a.zip", bytes: Buffer.from("a") }, options)).rejects.toThrow(
    /^a\.zip takes more than .* minutes/,
  );
});
