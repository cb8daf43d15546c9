import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DocumentInput } from "../../evidence/document.js";
import { createFourfold, type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import type { Database } from "../../store/database.js";
import { pdfFile, pdfLine, writeFiles } from "../../testing/files.js";
import { readRows } from "../data-sets.js";
import { median, timed, withDatabases } from "./measure.js";

const PAGES = 1000;

/** Ingests a folder of 1,000 pages, in turn Markdown, HTML, PDF and text, and then again. Each holds a SciFact abstract. */
export async function benchIngestAgain(server: string, data: string): Promise<object> {
  const abstracts = (await readRows<DocumentInput>(data, "scifact/corpus.jsonl")).slice(0, PAGES);
  return onBothHosts(server, async (app, scratch) => {
    const folder = writeFiles(join(scratch, "pages"), Object.fromEntries(abstracts.map(pageOf)));
    const ingest = (outcome: "added" | "unchanged"): Promise<number> =>
      timed(async () => {
        const { length } = (await app.ingest([folder]))[outcome];
        if (length !== PAGES) throw new Error(`${length} of ${PAGES} pages were ${outcome}.`);
      });
    const first = await ingest("added");
    const again = median([await ingest("unchanged"), await ingest("unchanged"), await ingest("unchanged")]);
    return { againOverFirst: again / first, ms: { first, again } };
  });
}

/** What the schema's tables, indexes and TOAST grow by, straight after the ingest, against the UTF-8 bytes of the texts. */
export async function benchLibrarySize(server: string, data: string): Promise<object> {
  const documents = await readRows<DocumentInput>(data, "scifact/corpus.jsonl");
  const text = documents.reduce((sum, { text }) => sum + Buffer.byteLength(text), 0);
  return onBothHosts(server, async (app) => {
    const { db } = servicesOf(app);
    const empty = await diskBytes(db);
    await app.ingest(documents);
    const stored = (await diskBytes(db)) - empty;
    return { storedOverText: stored / text, bytes: { stored, text } };
  });
}

export async function diskBytes(db: Database): Promise<number> {
  const [size] = await db.query<{ bytes: number }>(
    `select sum(pg_total_relation_size(oid))::bigint as bytes from pg_class
     where relnamespace = 'fourfold'::regnamespace and relkind = 'r'`,
  );
  return size?.bytes ?? 0;
}

async function onBothHosts(
  server: string,
  measure: (app: Fourfold, scratch: string) => Promise<object>,
): Promise<object> {
  const on = async (url?: string): Promise<object> => {
    const scratch = mkdtempSync(join(tmpdir(), "fourfold-bench-"));
    const app = await createFourfold({ database: url ?? join(scratch, "database"), model: null, embeddings: null });
    try {
      return await measure(app, scratch);
    } finally {
      await app.close();
      rmSync(scratch, { recursive: true, force: true });
    }
  };
  return { embedded: await on(), server: await withDatabases(server, 1, ([url]) => on(url)) };
}

function pageOf({ title = "", text }: DocumentInput, index: number): [string, string | Buffer] {
  const path = `part-${index % 10}/page-${index}`;
  const escaped = (plain: string): string => plain.replace(/[&<]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  switch (index % 4) {
    case 0:
      return [`${path}.md`, `# ${title}\n\n${text}\n`];
    case 1:
      return [`${path}.html`, `<!doctype html><meta charset="utf-8"><h1>${escaped(title)}</h1><p>${escaped(text)}</p>`];
    case 2: {
      const lines = text.replace(/[^\w .,;%-]/g, " ").match(/.{1,80}(?: |$)/g) ?? [];
      return [`${path}.pdf`, pdfFile([lines.map((line, row) => pdfLine(line, 50 + 14 * row)).join("")])];
    }
    default:
      return [`${path}.txt`, text];
  }
}
