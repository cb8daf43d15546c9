import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import type { HttpRoute } from "../route.js";
import { fieldsOf } from "./fields.js";
import { HttpError } from "./problem.js";

/** Levels of JSON in a body. More gets 400. @limit HTTP */
const MAX_DEPTH = 64;
/**
 * Values in a body that is no upload; more get 413. A schema reports on each faulty one, which would hold the event
 * loop. @limit HTTP
 */
const MAX_VALUES = 50_000;
/**
 * Time to send a body, and a second more for each 10 kB. A slower client only holds another's place, and gets 408.
 * @limit HTTP
 */
const GRACE_MS = 10_000;
const BYTES_PER_MS = 10;

const noBody = z.strictObject({});

/** Counts what arrives, since Content-Length may be absent. */
export async function readBytes(request: Request, limit: number): Promise<Uint8Array> {
  const tooLarge = (): Error => new FourfoldError("too_large", `The body is over ${limit} bytes. Send less at once.`);
  if (Number(request.headers.get("Content-Length")) > limit) throw tooLarge();
  if (!/^(?:identity)?$/i.test(request.headers.get("Content-Encoding") ?? "")) {
    throw new HttpError("unsupported_media_type", "Send the body without compression.");
  }
  const reader = request.body?.getReader();
  if (!reader) return new Uint8Array();
  const chunks: Uint8Array[] = [];
  const began = Date.now();
  for (let size = 0; size <= limit; ) {
    const chunk = await readChunk(reader, began + GRACE_MS + size / BYTES_PER_MS - Date.now());
    if (!chunk) return Buffer.concat(chunks);
    chunks.push(chunk);
    size += chunk.length;
  }
  throw tooLarge();
}

export async function parseBody(route: HttpRoute, bytes: Uint8Array, type = ""): Promise<unknown> {
  const schema = route.body ?? noBody;
  if (route.upload === "form") return validate(schema, await parseForm(bytes, type, schema), "form");
  if (bytes.length === 0) return validate(schema, {}, "body");
  // A web page can send a form or plain text to any site unasked, but not JSON.
  if (!/^application\/json\s*(?:;|$)/i.test(type)) {
    throw new HttpError("unsupported_media_type", "Send JSON, with the header Content-Type: application/json.");
  }
  return validate(schema, parseJson(bytes, route.upload ? Number.POSITIVE_INFINITY : MAX_VALUES), "body");
}

/** Refuses what is nested so deeply that code which walks it would run out of stack. */
export function parseJson(bytes: Uint8Array, maxValues: number = MAX_VALUES): unknown {
  const { depth, values } = measure(bytes);
  if (values > maxValues) throw new FourfoldError("too_large", `The body has over ${maxValues} values. Send fewer.`);
  if (depth > MAX_DEPTH) {
    throw new FourfoldError("invalid_input", `The body is nested more than ${MAX_DEPTH} levels deep. Flatten it.`);
  }
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } catch {
    throw new FourfoldError("invalid_input", "The body is not valid JSON in UTF-8. Check its quotes and commas.");
  }
}

function readChunk(reader: ReadableStreamDefaultReader<Uint8Array>, waitMs: number): Promise<Uint8Array | undefined> {
  return new Promise((resolve, reject) => {
    const tooSlow = (): void =>
      reject(new HttpError("timeout", "The body came too slowly. Send it again.", { status: 408 }));
    const timer = setTimeout(tooSlow, waitMs);
    reader
      .read()
      .then(({ value }) => resolve(value))
      .catch(() => reject(new FourfoldError("invalid_input", "The body broke off. Send it again.")))
      .finally(() => clearTimeout(timer));
  });
}

async function parseForm(bytes: Uint8Array, type: string, schema: z.ZodType): Promise<unknown> {
  if (!/^multipart\/form-data\s*;/i.test(type)) {
    throw new HttpError("unsupported_media_type", "Send multipart/form-data, as in: curl -F file=@policy.pdf");
  }
  const form = await new Response(bytes, { headers: { "Content-Type": type } }).formData().catch(() => {
    throw new FourfoldError("invalid_input", "The body is not a well-formed multipart form. Check its boundary.");
  });
  return fieldsOf(form, inputJsonSchema(schema));
}

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, OPEN_OBJECT, CLOSE_LIST, CLOSE_OBJECT] = Buffer.from('"\\,[{]}');

function measure(json: Uint8Array): { depth: number; values: number } {
  let inString = false;
  let level = 0;
  let depth = 0;
  let values = 1;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) inString = !inString;
    else if (inString) at += Number(byte === BACKSLASH);
    else if (byte === COMMA) values++;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth = Math.max(depth, ++level);
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) level--;
  }
  return { depth, values };
}
