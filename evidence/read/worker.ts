import { serialize } from "node:v8";
import { parentPort } from "node:worker_threads";
import { describeError, type ErrorCode } from "../../core/errors.js";
import type { Section } from "../document.js";
import { parseFile } from "./parse-file.js";
import type { Enclosure, ParsedDocument, SourceFile } from "./reader.js";

/** Documents, or more sections of the document before. */
export type Part = { documents: ParsedDocument[] } | { sections: Section[] };

/** The result comes in serialized parts, because unpacking one large message would stall the receiving thread. */
export type Reply =
  | { parts: Uint8Array[]; warnings: string[]; enclosures: Enclosure[] }
  | { error: { code: ErrorCode; message: string } };

/** `clock` is shared with the caller, which starts the time limit again whenever it finds a count there. */
export interface Job {
  file: SourceFile;
  clock: Int32Array;
}

const PART_SIZE = 2000;

parentPort?.on("message", async ({ file, clock }: Job) => {
  try {
    const {
      documents,
      warnings,
      enclosures: inside,
    } = await parseFile(file, { renewTime: () => Atomics.add(clock, 0, 1) });
    // A buffer can be handed over only if nothing else lies in it.
    const enclosures = inside.map((each) => ("bytes" in each ? { ...each, bytes: new Uint8Array(each.bytes) } : each));
    const parts = split(documents).map((part) => new Uint8Array(serialize(part)));
    const buffers = [...parts, ...enclosures.flatMap((each) => ("bytes" in each ? [each.bytes] : []))].map(
      ({ buffer }) => buffer,
    );
    parentPort?.postMessage({ parts, warnings, enclosures } satisfies Reply, buffers);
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
