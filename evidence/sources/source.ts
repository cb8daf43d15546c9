import { z } from "zod";
import { withDeadline } from "../../core/deadline.js";
import { describeIssues, FourfoldError, messageOf, validate } from "../../core/errors.js";
import type { NewEvidence } from "../../core/evidence.js";
import { cleanText } from "../../core/json.js";
import { isAllowed, type Principal } from "../../core/principal.js";
import type { Shared } from "../../core/run.js";

/** A source's time, unless it sets `timeoutMs`. Then it is named in `gaps`. @limit Answers */
export const DEFAULT_TIMEOUT_MS = 10_000;
/** Records from a source. The rest are left out, and that is said. @limit Answers */
export const MAX_RECORDS = 20;
/** Characters of a source's record. It is cut, and says so. @limit Answers */
const MAX_RECORD_LENGTH = 4000;

export interface SourceOptions {
  /** How citations and the model name it: at most 64 characters. */
  name: string;
  /** Tells the model what the source knows, and so when to ask it. */
  description: string;
  /** Only a principal with one of these roles may use it. With none, everyone may. */
  roles?: readonly string[];
  /** After this long it is named in `gaps`. Default: 10 seconds, and at most 10 minutes. */
  timeoutMs?: number;
}

/** What runs share can be read through it, and not changed. */
export interface SourceContext extends Shared {
  runId: string;
  principal: Principal;
  signal: AbortSignal;
}

export type SourceRecord = Pick<NewEvidence, "text" | "title" | "location" | "sourceType" | "date" | "url">;

/** Somewhere other than the ingested documents that an answer may draw on. It only ever reads. */
export interface Source<Input = unknown> extends SourceOptions {
  /** The arguments that the model fills in. Without it, the source takes a question as text and needs no model. */
  input?: z.ZodType<Input>;
  read(input: Input, context: SourceContext): Promise<SourceRecord[]>;
}

/** Where a sub-query can go besides a source. */
export const SEARCH = "search";
export const CALCULATOR = "calculator";

const sourceSchema = z.object({
  name: z
    .string()
    .regex(/^[\w.-]{1,64}$/, "Use up to 64 letters, digits, dots, dashes and underscores.")
    .refine((name) => name !== SEARCH && name !== CALCULATOR, "That name is built in. Choose another."),
  description: z.string().trim().min(1, "Say what the source knows."),
  roles: z.array(z.string().min(1)).optional(),
  timeoutMs: z.int().positive().max(600_000).optional(),
  input: z.object({ safeParseAsync: z.function() }, "Give a Zod schema.").optional(),
  read: z.custom((read) => typeof read === "function", "Make it with sqlSource, toolSource or retrieverSource."),
});

export function validateSources(sources: readonly Source[]): void {
  const names = new Set<string>();
  for (const [index, source] of sources.entries()) {
    const { name } = validate(sourceSchema, source, `source ${source?.name ?? index + 1}`, "invalid_definition");
    if (names.has(name)) throw new FourfoldError("invalid_definition", `Two sources are named ${name}. Rename one.`);
    names.add(name);
  }
}

export function sourcesFor(principal: Principal, sources: readonly Source[]): Source[] {
  return sources.filter(({ roles }) => isAllowed(principal, roles));
}

/** Checks the arguments, then reads within the source's time limit. Whatever is cut off says so in its text. */
export async function readSource(source: Source, args: unknown, context: SourceContext): Promise<NewEvidence[]> {
  const input = await (source.input ?? z.string()).safeParseAsync(args);
  if (!input.success) throw new FourfoldError("invalid_input", `Invalid arguments: ${describeIssues(input.error)}`);

  const ms = source.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  const overdue = (): Error => new Error(`No answer within ${ms} ms.`);
  const records = await withDeadline({ ms, overdue, signal: context.signal }, ({ signal }) =>
    source.read(input.data, { ...context, signal }),
  ).catch((error: unknown) => {
    // A source's own error is meant to be seen, as a tool's is.
    throw error instanceof FourfoldError
      ? error
      : new FourfoldError("source_failed", messageOf(error), { cause: error });
  });
  const note = records.length > MAX_RECORDS ? `\n[Only the first ${MAX_RECORDS} results were read.]` : "";
  return records.slice(0, MAX_RECORDS).map(({ text, title, location, sourceType, date, url }) => ({
    kind: source.input ? "record" : "passage",
    source: source.name,
    text: cleanText(text.length > MAX_RECORD_LENGTH ? `${text.slice(0, MAX_RECORD_LENGTH)} [cut off]` : text) + note,
    title: title ?? source.name,
    location,
    sourceType,
    date,
    url,
  }));
}
