import { z } from "zod";
import { describeIssues, FourfoldError } from "../../core/errors.js";
import { isRecord } from "../../core/json.js";
import { STATUSES, type Status } from "../../core/result.js";
import { type Pattern, patternSchema } from "../../core/route.js";
import { requestSchema } from "../../core/task.js";
import type { AskOptions } from "../../runtime/submission.js";

/** What a right result looks like. Only grading reads it. */
export interface Labels {
  /** Any one of them will do. */
  answers?: string[];
  pattern?: Pattern;
  /** Null where no workflow may be started. */
  workflow?: string | null;
  status?: Status;
  /** Each must be cited. */
  documents?: string[];
}

export interface Case {
  /** The same from run to run, even when lines move. */
  id: string;
  line: number;
  request: string;
  options: Omit<AskOptions, "signal">;
  labels: Labels;
}

/** Each field's names, the preferred first, in lower case and without "expected", spaces or punctuation. */
const NAMES = {
  id: "id caseid",
  request: "request question query prompt input text",
  answers: "answers answer expected output reference referenceanswer groundtruth gold goldanswer ideal target",
  answerable: "answerable",
  pattern: "pattern route",
  workflow: "workflow",
  status: "status",
  documents: "documents document docs documentids documentid docids docid supportingdocids sources",
  principal: "principal user as",
  roles: "roles role",
  conversation: "conversation conversationid",
  context: "context",
  constraints: "constraints constraint",
  goal: "goal",
  audit: "audit",
  consequential: "consequential",
  planOnly: "planonly",
};
type Field = keyof typeof NAMES;
const FIELDS = Object.keys(NAMES) as Field[];
/** Fields under which other tools nest the real ones. */
const GROUPS = /^(?:expected|inputs?|outputs?)$/i;

const text = z.preprocess(
  (value) => (typeof value === "number" || typeof value === "boolean" ? String(value) : (Object(value).text ?? value)),
  z.string().trim().min(1),
);
const flag = z.union([z.boolean(), z.coerce.string().trim().pipe(z.stringbool())], "must be true or false");
const roles = list(/[|;,\n]/);

const caseSchema = z
  .object({
    id: text,
    request: text.pipe(requestSchema),
    answers: list(/\|/),
    answerable: flag,
    pattern: text.transform((name) => name.toLowerCase().replace(/\.$/, "")).pipe(patternSchema),
    workflow: text.transform((name) => (name.toLowerCase() === "none" ? null : name)).nullable(),
    status: word(z.enum(STATUSES)),
    documents: list(/[|;\n]/),
    principal: z.union([text.transform((id) => ({ id, roles: [] })), z.object({ id: text, roles: roles.default([]) })]),
    roles,
    conversation: text,
    context: z.unknown().transform((value) => (typeof value === "string" ? value : JSON.stringify(value))),
    constraints: list(/[|\n]/),
    goal: text,
    audit: flag,
    consequential: flag,
    planOnly: flag,
  } satisfies Record<Field, z.ZodType>)
  .partial();

/** The field that a column or key stands for. */
export function fieldOf(name: string): Field | undefined {
  return FIELDS.find((field) => NAMES[field].split(" ").includes(simplified(name)));
}

/** Reads one record of a case file. `unused` names what it holds besides. */
export function caseOf(record: unknown): Omit<Case, "id" | "line"> & { id?: string; unused: string[] } {
  if (!isRecord(record)) throw malformed('it must be an object, such as {"request": "…", "expected": "…"}.');
  const entries = Object.entries(record)
    .flatMap(([name, value]) =>
      GROUPS.test(name) && isRecord(value) ? Object.entries(value) : [[name, value] as const],
    )
    .filter(([name, value]) => !isBlank(value) || (value === null && fieldOf(name) === "workflow"));
  const chosen = FIELDS.flatMap((field) => {
    const [entry] = NAMES[field].split(" ").flatMap((alias) => entries.filter(([name]) => simplified(name) === alias));
    return entry ? [{ field, name: entry[0], value: entry[1] }] : [];
  });
  const parsed = caseSchema.safeParse(Object.fromEntries(chosen.map(({ field, value }) => [field, value])));
  if (!parsed.success) throw malformed(describeIssues(parsed.error));

  const { id, request, answers, answerable, pattern, workflow, status, documents, ...asking } = parsed.data;
  if (request === undefined) throw malformed('it has no request. Give it a field named "request" or "question".');
  const { principal, roles, conversation, ...options } = asking;
  return {
    id,
    request,
    options: {
      ...options,
      conversationId: conversation,
      principal: roles ? { id: principal?.id ?? "local:guest", roles } : principal,
    },
    labels:
      answerable === false
        ? { pattern, workflow, status: status ?? "abstained" }
        : { answers, pattern, workflow, status, documents },
    unused: entries.map(([name]) => name).filter((name) => !chosen.some((each) => each.name === name)),
  };
}

function simplified(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "")
    .replace(/^expected(?=.)/, "");
}

/** A list, or in a spreadsheet's cell either JSON or items with a separator between them. */
function list(separator: RegExp): z.ZodType<string[]> {
  return z.preprocess((value) => {
    if (typeof value !== "string") return [value].flat();
    return jsonList(value) ?? value.split(separator).filter((item) => item.trim());
  }, z.array(text).min(1));
}

function jsonList(cell: string): unknown {
  try {
    return /^\s*\[\s*"/.test(cell) ? JSON.parse(cell) : undefined;
  } catch {
    return undefined;
  }
}

function word<Word extends string>(choices: z.ZodType<Word, string>): z.ZodType<Word> {
  return text
    .transform((value) =>
      value
        .toLowerCase()
        .replace(/\.$/, "")
        .replace(/[\s-]+/g, "_"),
    )
    .pipe(choices);
}

function isBlank(value: unknown): boolean {
  return (
    value === null || (typeof value === "string" ? value.trim() === "" : Array.isArray(value) && value.length === 0)
  );
}

function malformed(problem: string): FourfoldError {
  return new FourfoldError("invalid_input", problem);
}
