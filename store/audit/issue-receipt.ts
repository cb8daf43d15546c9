import { FourfoldError } from "../../core/errors.js";
import type { EventBody } from "../../core/events.js";
import type { Principal } from "../../core/principal.js";
import { withoutPrivateNote } from "../../core/review.js";
import { undoneRunOf } from "../../core/undo.js";
import type { Queryable } from "../database.js";
import { isoTime } from "./chain.js";
import type { EntryRow } from "./entries.js";
import type { EntryErasure } from "./erasures.js";
import { type Account, RECEIPT_FORMAT, type Receipt, type ReceiptItem } from "./receipt.js";
import { placeOf } from "./report.js";
import { signDocument } from "./signed-document.js";
import type { PublicKey, SigningKey } from "./signing-key.js";
import { verifyAudit } from "./verify.js";

type List = "evidence" | "checks" | "approvals" | "actions";

/** Model calls, observations and the graph's nodes are left to the log. */
const LISTS: Partial<Record<string, List>> = {
  "evidence.added": "evidence",
  "claim.accepted": "checks",
  "claim.removed": "checks",
  "conflict.found": "checks",
  "step.verified": "checks",
  "review.opened": "approvals",
  "review.escalated": "approvals",
  "review.closed": "approvals",
  "step.stopped": "actions",
  "call.started": "actions",
  "call.finished": "actions",
} satisfies Partial<Record<EventBody["type"], List>>;

/** A receipt is made from the very rows that were verified, so nothing can change between the check and the signature. */
export async function issueReceipt(
  db: Queryable,
  key: SigningKey,
  trusted: PublicKey[],
  runId: string,
  reader?: Principal,
): Promise<Receipt> {
  const accounts = new Map<string, Account>();
  const read = (row: EntryRow, erasure: EntryErasure | undefined): void => {
    const account = accounts.get(row.runId) ?? emptyAccount(row.runId);
    accounts.set(row.runId, account);
    enter(account, row, { reader, redacted: erasure?.redactedHash !== undefined });
    if (erasure) noteErasure(account, erasure);
  };
  const [problem] = (await verifyAudit(db, trusted, { runId, read })).problems;
  const account = accounts.get(runId);
  if (problem || !account) {
    const why = problem ? ` (${placeOf(problem)}: ${problem.message})` : "";
    throw new FourfoldError(
      "audit_failed",
      `The log of run ${runId} does not verify, so no receipt is signed${why}. See all with: fourfold audit verify`,
    );
  }
  accounts.delete(runId);
  const others = [...accounts.values()].sort((a, b) => a.runId.localeCompare(b.runId, "en", { numeric: true }));
  // An undo is another principal's run, with a receipt of its own.
  const parts = others.filter((each) => !each.runId.startsWith(`${runId}.undo.`));
  const undoneBy = others
    .filter((each) => undoneRunOf(each.runId) === runId)
    .map(({ runId, outcome, log }) => ({
      runId,
      status: typeof outcome?.status === "string" ? outcome.status : null,
      log,
    }));
  const undoes = undoneRunOf(runId);
  const links = { ...(undoes && { undoes }), ...(undoneBy.length > 0 && { undoneBy }) };
  return signDocument(RECEIPT_FORMAT, { ...account, parts, ...links }, key);
}

function emptyAccount(runId: string): Account {
  return {
    ...{ runId, request: null, route: null, evidence: [], quotes: [], checks: [], approvals: [], actions: [] },
    ...{ outcome: null, erasures: [], log: { seq: 0, hash: "" } },
  };
}

function enter(
  account: Account,
  { seq, at, type, body, hash }: EntryRow,
  { reader, redacted }: { reader?: Principal; redacted: boolean },
): void {
  const event: EventBody | undefined = body === null ? undefined : withoutPrivateNote(JSON.parse(body), reader);
  const place = { seq, at: isoTime(at), ...(redacted && { redacted }) };
  const item = (content: object | false): ReceiptItem => ({ ...place, ...(content || { type, erased: true }) });
  Object.assign(account, { log: { seq, hash }, outcome: null, quotes: [] });

  const list = LISTS[type];
  if (list) account[list].push(item(event?.type === "evidence.added" ? event.evidence : (event ?? false)));
  if (type === "run.started") account.request = item(event?.type === type && event.task);
  if (type === "run.routed") {
    account.route = item(event?.type === type && { ...event.route, request: event.request, model: event.model });
  }
  if (event?.type === "call.started" || event?.type === "step.stopped") {
    const [step, checks] =
      event.type === "call.started" ? [event.step, event.checks] : [event.step.name, event.step.checks];
    account.checks.push(...checks.map((check) => item({ type, key: event.key, step, check })));
  }
  if (event?.type === "run.ended" || event?.type === "run.waiting") {
    const { claims, route: _route, parts: _parts, runId: _runId, ...outcome } = event.result;
    Object.assign(account, { quotes: claims.map(item), outcome: item(outcome) });
  } else if (type === "run.ended") {
    Object.assign(account, { quotes: [item(false)], outcome: item(false) });
  }
}

/** An erasure may name many runs. A receipt tells only of its own. */
function noteErasure({ runId, erasures }: Account, { id, at, scope, entries, inEffect }: EntryErasure): void {
  if (erasures.some((known) => known.id === id)) return;
  const [, first, last] = entries.find(([run]) => run === runId) ?? [];
  erasures.push({ id, at: isoTime(at), scope, first, last, inEffect: inEffect.filter((step) => step.runId === runId) });
}
