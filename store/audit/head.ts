import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import type { Queryable } from "../database.js";
import { GENESIS } from "./chain.js";
import { type Audit, MAX_PROBLEMS } from "./report.js";
import { checkDocument, proofSchema, signDocument } from "./signed-document.js";
import type { SigningKey } from "./signing-key.js";

const FORMAT = "fourfold.head.1";

export const auditHeadSchema = z.object({
  format: z.literal(FORMAT),
  issuedAt: z.string(),
  log: z.object({
    seal: z.int().describe("The number of the newest seal, or 0."),
    hash: z.string(),
    unsealed: z
      .array(z.object({ runId: z.string(), seq: z.int(), hash: z.string() }))
      .describe("The last entry of each run that no seal lists yet, such as one that waits for a review."),
  }),
  proof: proofSchema,
});
export type AuditHead = z.infer<typeof auditHeadSchema>;

/** Where the log ends now. Kept elsewhere, it shows what no chain can show of itself: that its end was cut off. */
export async function exportHead(db: Queryable, key: SigningKey): Promise<AuditHead> {
  const [row] = await db.query<Partial<AuditHead["log"]>>(
    `with newest as (select number, hash from fourfold.seals order by number desc limit 1)
     select (select number from newest) as seal, (select hash from newest) as hash,
            (select json_agg(json_build_object('runId', id, 'seq', seq, 'hash', head) order by id)
             from fourfold.runs where seal is null) as unsealed`,
  );
  const log = { seal: row?.seal ?? 0, hash: row?.hash ?? GENESIS, unsealed: row?.unsealed ?? [] };
  return signDocument(FORMAT, { log }, key);
}

export async function verifyHead({ db, keys, report }: Audit, text: string): Promise<void> {
  const { document, problem } = checkDocument<AuditHead>(FORMAT, text, keys);
  if (problem) {
    throw new FourfoldError("invalid_input", `The head is refused, at ${problem.place}. ${problem.message}`);
  }
  const { seal, hash, unsealed } = document.log;
  const message = `The log has lost what it held at ${document.issuedAt}, or is another log than the head's.`;
  const found = await db.query("select from fourfold.seals where number = $1 and hash = $2", [seal, hash]);
  if (seal > 0 && found.length === 0) report({ seal, message });
  const lost = await db.query<{ runId: string; seq: number }>(
    `select "runId", seq from json_to_recordset($1::json) as h ("runId" text, seq integer, hash text)
     where hash is distinct from (select hash from fourfold.audit_log where run_id = h."runId" and seq = h.seq)
     limit ${MAX_PROBLEMS}`,
    [JSON.stringify(unsealed)],
  );
  for (const place of lost) report({ ...place, message });
}
