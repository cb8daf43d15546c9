import { expect, it } from "vitest";
import { borrowEmbedded } from "./embedded-pool.js";

it("lends a database again with nothing of its last borrower's, who can no longer reach it", async () => {
  const first = await borrowEmbedded();
  await first.db.exec(`
    create table notes (text text);
    drop table fourfold.checkpoint_writes;
    insert into fourfold.checkpoints values ('1', '', '1', null, '', '');
    set session_replication_role = replica`);
  await first.db.close();

  const { location, db } = await borrowEmbedded();
  const found = await db
    .query(
      `select to_regclass('notes') as notes, current_setting('session_replication_role') as role,
        (select count(*) from fourfold.checkpoints) + (select count(*) from fourfold.checkpoint_writes) as rows`,
    )
    .finally(db.close);
  expect([location, found]).toEqual([first.location, [{ notes: null, role: "origin", rows: 0 }]]);
  await expect(first.db.query("select")).rejects.toMatchObject({ code: "closed" });
});
