import { serialize } from "node:v8";
import { parentPort } from "node:worker_threads";
import { describeError, type ErrorCode } from "../../core/errors.js";
import type { Section } from "../document.js";
import { parseFile } from "./parse-file.js";
import type { ParsedDocument, SourceFile } from "./reader.js";

/** Documents, or more sections of the document before. */
export type Part = { documents: ParsedDocument[] } | { sections: Section[] };

/** The result comes in serialized parts, because unpacking one large message would stall the receiving thread. */
export type Reply = { parts: Uint8Array[]; warnings: string[] } | { error: { code: ErrorCode; message: string } };

const PART_SIZE = 2000;

parentPort?.on("message", async (file: SourceFile) => {
  try {
    const { documents, warnings } = await parseFile(file);
    const parts = split(documents).map((part) => new Uint8Array(serialize(part)));
    const buffers = parts.map(({ buffer }) => buffer);
    parentPort?.postMessage({ parts, warnings } satisfies Reply, buffers);
  } catch (error) {
    parentPort?.postMessage({ error: describeError(error) } satisfies Reply);
  }
});

function split(documents: ParsedDocument[]): Part[] {
  const parts: Part[] = [];
  for (const { sections, ...rest } of documents) {
    const document = { ...rest, sections: sections.slice(0, PART_SIZE) };
    const last = parts.at(-1);
    if (last && "documents" in last && last.documents.length < PART_SIZE) last.documents.push(document);
    else parts.push({ documents: [document] });
    for (let at = PART_SIZE; at < sections.length; at += PART_SIZE) {
      parts.push({ sections: sections.slice(at, at + PART_SIZE) });
    }
  }
  return parts;
}
