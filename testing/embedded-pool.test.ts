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

it("empties the tables and starts ids anew where the last borrower only wrote rows", async () => {
  const state = `select (select count(*) from fourfold.migrations) as migrations, 'fourfold.runs'::regclass::oid as runs,
    (select sum(untidy)::integer from fourfold.index_upkeep) as untidy, current_setting('session_replication_role') as role`;
  const shelve = "insert into fourfold.shelves (roles, language) values ('{}', 'english') returning id";
  const first = await borrowEmbedded();
  const before = [await first.db.query(state), await first.db.query(shelve)];
  await first.db.exec("update fourfold.index_upkeep set untidy = 5; delete from fourfold.migrations where version = 1");
  await first.db.close();

  const { db } = await borrowEmbedded();
  const after = [await db.query(state), await db.query(shelve), await db.query("select id from fourfold.shelves")];
  await db.close();
  expect(after).toEqual([...before, [{ id: 1 }]]);
});
