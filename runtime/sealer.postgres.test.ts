import { expect, it } from "vitest";
import { lockEndedRuns } from "../store/audit/seal.js";
import { loadSigningKey } from "../store/audit/signing-key.js";
import { openDatabase } from "../store/open.js";
import { afterFile, freshDatabase } from "../testing/database.js";
import { createSealer } from "./sealer.js";

it("leaves the pool to runs while seals wait for a long erasure", async () => {
  const db = await openDatabase(await freshDatabase("server"));
  afterFile(() => db.close());
  const sealer = createSealer(db, loadSigningKey("ab".repeat(32)));
  const seals = await db.transaction(async (tx) => {
    await lockEndedRuns(tx);
    const waiting = Array.from({ length: 12 }, sealer.seal);
    await tx.query("select");
    expect(await db.query("select 1 as free")).toEqual([{ free: 1 }]);
    return waiting;
  });
  await Promise.all(seals);
});
