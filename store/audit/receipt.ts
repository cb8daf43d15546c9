import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { type Checked, checkDocument, proofSchema } from "./signed-document.js";
import { parsePublicKey } from "./signing-key.js";

export const RECEIPT_FORMAT = "fourfold.receipt.1";

const itemSchema = z
  .looseObject({
    seq: z.int(),
    at: z.string(),
    erased: z.literal(true).optional(),
    redacted: z.literal(true).optional(),
  })
  .describe(
    "From this entry of the run's log. If its content was erased, only its `type` is left. If `redacted`, it lost only a name.",
  );
export type ReceiptItem = z.infer<typeof itemSchema>;

const accountSchema = z.object({
  runId: z.string(),
  request: itemSchema.nullable(),
  route: itemSchema.nullable(),
  evidence: z.array(itemSchema),
  quotes: z.array(itemSchema).describe("The answer's claims, each with the quotes that it cites."),
  checks: z.array(itemSchema),
  approvals: z.array(itemSchema),
  actions: z.array(itemSchema),
  outcome: itemSchema.nullable().describe("Null while the run is queued or running."),
  erasures: z.array(z.looseObject({ id: z.string(), at: z.string(), scope: z.string() })),
  log: z.object({ seq: z.int(), hash: z.string() }).describe("The run's last entry."),
});
/** What a receipt says of one run. */
export type Account = z.infer<typeof accountSchema>;

export const receiptSchema = z.object({
  format: z.literal(RECEIPT_FORMAT),
  issuedAt: z.string(),
  ...accountSchema.shape,
  parts: z.array(accountSchema).describe("The runs of a compound request."),
  undoes: z.string().optional().describe("The run that this one undoes."),
  undoneBy: z
    .array(z.object({ runId: z.string(), status: z.string().nullable(), log: accountSchema.shape.log }))
    .optional()
    .describe(
      "Each run that has set out to undo this one. `status` is null while it is running, and once it is erased.",
    ),
  proof: proofSchema,
});
export type Receipt = z.infer<typeof receiptSchema>;

export type ReceiptCheck =
  { ok: true; receipt: Receipt } | { ok: false; problem: NonNullable<Checked<Receipt>["problem"]> };

/**
 * Checks a receipt against keys that you trust, public or private, with no database. Give it the file's own text:
 * parsing it first would hide a repeated key.
 */
export function verifyReceipt(text: string, keys: readonly string[]): ReceiptCheck {
  if (typeof text !== "string") throw new FourfoldError("invalid_input", "Pass the receipt as text, not parsed.");
  const trusted = validate(z.array(z.string()).min(1), keys, "keys").map(parsePublicKey);
  const { document, problem } = checkDocument<Receipt>(RECEIPT_FORMAT, text, trusted);
  return problem ? { ok: false, problem } : { ok: true, receipt: document };
}
