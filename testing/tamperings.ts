import { randomBytes } from "node:crypto";
import { GENESIS, hashEntry, hashPayload, isoTime } from "../store/audit/chain.js";
import type { EntryRow } from "../store/audit/entries.js";
import type { AuditProblem } from "../store/audit/report.js";
import { loadSigningKey } from "../store/audit/signing-key.js";
import type { Queryable } from "../store/database.js";

export interface Scene {
  tx: Queryable;
  entries: EntryRow[];
  seals: { number: number; runs: string }[];
  pick<T>(items: readonly T[]): T;
}

/** Where the verifier must point. With `needsHead`, what is left is a sound log, and only a kept head shows the loss. */
export type Place = Omit<AuditProblem, "message"> & { needsHead?: true };

const foreignKey = loadSigningKey(randomBytes(32).toString("hex"));
const ENTRY_TABLES = ["audit_log", "payloads", "evidence_ledger"];
const AT = "where run_id = $1 and seq = $2";
const text = (column: string): string[] => [
  `${column} = coalesce(${column}, '') || 'x'`,
  `${column} = case when ${column} = '' then 'x' else '' end`,
  `${column} = coalesce(overlay(${column} placing case when ascii(${column}) = 97 then 'b' else 'a' end from 1), 'a')`,
];
const time = (column: string): string[] => [
  `${column} = ${column} + interval '1 millisecond'`,
  `${column} = ${column} - interval '1 year'`,
  `${column} = 'infinity'`,
];

function change(table: string, columns: string[], has: (entry: EntryRow) => unknown) {
  return async ({ tx, entries, pick }: Scene): Promise<Place> => {
    const { runId, seq } = pick(entries.filter(has));
    const moves = ["seq = seq + 1000", "run_id = run_id || 'x'"];
    await tx.query(`update fourfold.${table} set ${pick([...columns, ...moves])} ${AT}`, [runId, seq]);
    return table === "audit_log" && isLast(entries, { runId, seq }) ? { runId } : { runId, seq };
  };
}

function remove(table: string, has: (entry: EntryRow) => unknown) {
  return async ({ tx, entries, pick }: Scene): Promise<Place> => {
    const { runId, seq } = pick(entries.filter(has));
    await tx.query(`delete from fourfold.${table} ${AT}`, [runId, seq]);
    return table === "audit_log" && isLast(entries, { runId, seq }) ? { runId } : { runId, seq };
  };
}

/** The ways to alter a log. Each makes one seeded choice of victim, and says where it struck. */
export const TAMPERINGS: Record<string, (scene: Scene) => Promise<Place>> = {
  "change a column of the log": change(
    "audit_log",
    [...["type", "payload_hash", "hash", "key_id", "signature"].flatMap(text), ...time("at")],
    () => true,
  ),
  "change a column of the ledger": change(
    "evidence_ledger",
    [...["evidence_id", "kind", "source", "payload_hash"].flatMap(text), ...time("at")],
    ({ ledger }) => ledger,
  ),
  "change a column of a payload": change("payloads", ["salt", "body", "document_id"].flatMap(text), ({ body }) => body),
  "delete an entry": remove("audit_log", () => true),
  "delete a row of the ledger": remove("evidence_ledger", ({ ledger }) => ledger),
  "delete a payload": remove("payloads", ({ body }) => body),

  async "change a column of a seal"({ tx, seals, pick }) {
    const { number } = pick(seals);
    const columns = [...["runs", "hash", "key_id", "signature"].flatMap(text), ...time("at"), "number = number + 1000"];
    await tx.query(`update fourfold.seals set ${pick(columns)} where number = $1`, [number]);
    return { seal: number };
  },
  async "delete a seal"({ tx, seals, pick }) {
    const { number } = pick(seals);
    await tx.query("delete from fourfold.seals where number = $1", [number]);
    return { seal: number };
  },
  async "change a run's row"({ tx, entries, pick }) {
    const whole = entries.filter(({ type, body, run }) => type === "run.ended" && body && run?.principalId);
    const { runId } = pick(whole);
    const columns = ["kind", "principal_id", "parent_id", "conversation_id", "status", "head"].flatMap(text);
    const others = [...time("created_at"), ...time("ended_at"), "ended_at = null", "seq = seq - 1", "seal = null"];
    await tx.query(`update fourfold.runs set ${pick([...columns, ...others])} where id = $1`, [runId]);
    return { runId };
  },
  async "swap two entries"({ tx, entries, pick }) {
    const { runId, seq } = pick(entries.filter((entry) => !isLast(entries, entry)));
    const other = pick(entries.filter((entry) => entry.runId === runId && entry.seq > seq)).seq;
    for (const table of ENTRY_TABLES) {
      const update = `update fourfold.${table} set seq`;
      await tx.query(`${update} = seq - $2 - $3 where run_id = $1 and seq in ($2, $3)`, [runId, seq, other]);
      await tx.query(`${update} = -seq where run_id = $1 and seq < 0`, [runId]);
    }
    return { runId, seq };
  },
  async "truncate a run, and mend its row"(scene) {
    const { runId, seq, hash } = scene.pick(scene.entries.filter((entry) => !isLast(scene.entries, entry)));
    for (const table of ENTRY_TABLES) {
      await scene.tx.query(`delete from fourfold.${table} where run_id = $1 and seq > $2`, [runId, seq]);
    }
    await scene.tx.query(
      "update fourfold.runs set seq = $2, head = $3, ended_at = null, seal = null, status = 'running' where id = $1",
      [runId, seq, hash],
    );
    return inSeal(scene, runId);
  },
  async "remove a whole run"(scene) {
    const { runId } = scene.pick(scene.entries);
    await removeRuns(scene.tx, [runId]);
    return inSeal(scene, runId);
  },
  async "cut off the newest seals with their runs"({ tx, seals, pick }) {
    const { number } = pick(seals);
    const cut = await tx.query<{ id: string }>("select id from fourfold.runs where seal >= $1", [number]);
    await removeRuns(
      tx,
      cut.map(({ id }) => id),
    );
    await tx.query("delete from fourfold.seals where number >= $1", [number]);
    return { seal: seals.length, needsHead: true };
  },
  async "rewrite content, and rehash without the key"({ tx, entries, pick }) {
    const victim = pick(entries.filter(({ body }) => body));
    const { runId } = victim;
    const signing = pick(["kept", "dropped", "foreign"]);
    const body = `${victim.body?.slice(0, -1)},"forged":true}`;
    await tx.query(`update fourfold.payloads set body = $3 ${AT}`, [runId, victim.seq, body]);
    let [hash, opens] = [GENESIS, true];
    for (const entry of entries.filter((each) => each.runId === runId)) {
      const payloadHash = entry === victim ? hashPayload(entry.salt ?? "", body) : entry.payloadHash;
      const keeps = signing === "kept" || entry.keyId === null;
      const keyId = keeps ? entry.keyId : signing === "foreign" ? foreignKey.id : null;
      hash = hashEntry({ ...entry, at: isoTime(entry.at), payloadHash, keyId, opens }, hash);
      opens = keyId !== null;
      await tx.query(
        `with ledger as (update fourfold.evidence_ledger set payload_hash = $3 ${AT})
         update fourfold.audit_log set payload_hash = $3, hash = $4, key_id = $5, signature = $6 ${AT}`,
        [runId, entry.seq, payloadHash, hash, keyId, keeps ? entry.signature : keyId && foreignKey.sign(hash)],
      );
    }
    await tx.query("update fourfold.runs set head = $2 where id = $1", [runId, hash]);
    return { runId };
  },
};

function isLast(entries: EntryRow[], { runId, seq }: { runId: string; seq: number }): boolean {
  return !entries.some((entry) => entry.runId === runId && entry.seq > seq);
}

function inSeal({ seals }: Scene, runId: string): Place {
  return seals.some(({ runs }) => runs.includes(runId)) ? { runId } : { runId, needsHead: true };
}

async function removeRuns(tx: Queryable, runIds: string[]): Promise<void> {
  for (const table of ENTRY_TABLES) {
    await tx.query(`delete from fourfold.${table} where run_id = any($1::text[])`, [runIds]);
  }
  await tx.query("delete from fourfold.runs where id = any($1::text[])", [runIds]);
}
