import { z } from "zod";
import type { Queryable } from "../database.js";
import type { PublicKey } from "./signing-key.js";

/** Problems in an audit report. The rest are not listed. @limit Database */
export const MAX_PROBLEMS = 100;

const problemSchema = z.object({
  message: z.string(),
  runId: z.string().optional(),
  seq: z.int().optional(),
  seal: z.int().optional(),
});
export type AuditProblem = z.infer<typeof problemSchema>;

export const auditReportSchema = z.object({
  ok: z.boolean(),
  problems: z.array(problemSchema).describe("The first hundred."),
  runs: z.int(),
  events: z.int(),
  seals: z.int(),
});
export type AuditReport = z.infer<typeof auditReportSchema>;

/** What the parts of one verification share. */
export interface Audit {
  db: Queryable;
  keys: PublicKey[];
  /** Only this run and its parts. */
  runId?: string;
  report(problem: AuditProblem): void;
}

/** SQL: the column names run `$1` or one of its parts, "ID.1", or `$1` is null. A slash sorts just after the dot. */
export function inScope(column: string): string {
  return `($1::text is null or (${column} >= $1 and ${column} < $1 || '/' and starts_with(${column} || '.', $1 || '.')))`;
}

export function placeOf({ runId, seq, seal }: AuditProblem): string {
  const places = Object.entries({ run: runId, entry: seq, seal }).filter(([, value]) => value !== undefined);
  return places.map((place) => place.join(" ")).join(", ");
}
