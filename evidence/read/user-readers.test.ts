import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { BaseDocumentLoader } from "@langchain/core/document_loaders/base";
import { Document } from "@langchain/core/documents";
import { expect, test } from "vitest";
import { settingsOf } from "../../runtime/options.js";
import { testApp } from "../../testing/app.js";
import { zipFile } from "../../testing/files.js";
import { createFileParser } from "./file-parser.js";
import { FILE_LIMITS } from "./limits.js";
import { type FileReader, formatsWith } from "./user-readers.js";

const paths: string[] = [];

class PageLoader extends BaseDocumentLoader {
  source: string | Blob;

  constructor(source: string | Blob) {
    super();
    this.source = source;
  }

  async load(): Promise<Document[]> {
    if (typeof this.source === "string") paths.push(this.source);
    const text = typeof this.source === "string" ? await readFile(this.source, "utf8") : await this.source.text();
    return text
      .split("\f")
      .map((pageContent, at) => new Document({ pageContent, metadata: { loc: { pageNumber: at + 1 } } }));
  }
}

const parse = (reader: FileReader, milliseconds = 60_000) =>
  createFileParser({ ...FILE_LIMITS, milliseconds }, formatsWith({ ".PDF": reader })).parse({
    name: "a.pdf",
    bytes: Buffer.from("One\fTwo"),
  });

test("a loader's class reads an upload, and a member of an archive", async () => {
  const app = await testApp({ readers: { ".pages": PageLoader } });
  const zip = zipFile({ "b.pages": "Lamps cost 12.\fRugs cost 80.", "c.key": "?" });
  const files = [
    { name: "a.pages", bytes: Buffer.from("Kettles cost 30.") },
    { name: "all.zip", bytes: zip },
  ];
  expect(await app.ingest(files, { roles: ["staff"], date: "31 Jan 2024" })).toMatchObject({
    added: ["a.pages", "all.zip/b.pages"],
    skipped: ["all.zip/c.key"],
  });
  expect(await app.search("rugs", { principal: { id: "a", roles: ["staff"] } })).toMatchObject([
    { documentId: "all.zip/b.pages", location: "page 2", date: "2024-01-31" },
  ]);
  expect(await app.search("rugs", { principal: { id: "b", roles: [] } })).toEqual([]);
  expect(paths.map(existsSync)).toEqual([false, false]);
});

test.each<[FileReader, object[]]>([
  [() => "# Fees\nFour.", [{ title: "Fees", sections: [{ location: "Fees" }] }]],
  [({ bytes }) => new PageLoader(new Blob([Buffer.from(bytes)])), [{ text: "One\n\nTwo" }]],
  [({ path }) => new PageLoader(path).load(), [{ text: "One\n\nTwo" }]],
  [
    async () => [
      { id: "a", text: "A", roles: ["hr"] },
      { text: "B", date: "1 May 2024" },
    ],
    [{ id: "a", roles: ["hr"] }, { date: "2024-05-01" }],
  ],
])("reader %# stands in for the built-in one", async (reader, documents) => {
  expect((await parse(reader)).documents).toMatchObject(documents);
});

test.each<[string, FileReader]>([
  ["made its reader fail (No licence)", () => Promise.reject(new Error("No licence"))],
  ["got no text from its reader", () => JSON.parse("7")],
  ["has parts with different roles", () => [{ text: "Open" }, { text: "Secret", roles: ["hr"] }]],
])("a file %s", async (cause, reader) => {
  await expect(parse(reader)).rejects.toThrow(`a.pdf ${cause}`);
});

test("a reader that never answers is not waited for", async () => {
  await expect(parse(() => new Promise(() => {}), 1)).rejects.toMatchObject({ code: "too_large" });
});

test("a key that is no extension is refused at the start", () => {
  expect(() => settingsOf({ readers: { srt: () => "" } })).toThrow('each key must be an extension, such as ".srt"');
});
