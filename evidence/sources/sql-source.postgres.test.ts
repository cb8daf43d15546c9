import pg from "pg";
import { beforeAll, expect, it } from "vitest";
import { z } from "zod";
import { afterFile, freshDatabase } from "../../testing/database.js";
import { readSource, type SourceContext } from "./source.js";
import { sqlSource } from "./sql-source.js";

let url: string;
let client: pg.Client;

beforeAll(async () => {
  url = await freshDatabase("server");
  client = new pg.Client(url);
  await client.connect();
  afterFile(() => client.end());
  await client.query(`
    create table orders (id text, owner text, placed date, paid boolean);
    insert into orders values ('1042', 'ana', '2026-03-01', true), ('1043', 'bo', '2026-03-02', false);
    create function wipe() returns int language sql as 'delete from orders; select 1'`);
});

async function read(sql: string, id = "1042", timeoutMs = 20_000): Promise<string[]> {
  const source = sqlSource({
    ...{ name: "orders", description: "Orders", url, sql, timeoutMs, input: z.object({ id: z.string() }) },
    params: (input, { principal }) => (sql.includes("$1") ? [input.id, principal.id] : []),
  });
  const context = { principal: { id: "ana", roles: [] }, signal: new AbortController().signal } as SourceContext;
  return (await readSource(source, { id }, context)).map(({ text }) => text);
}

it("binds arguments and the principal as parameters, never as SQL", async () => {
  const sql = "select id, placed, paid from orders where id = $1 and owner = $2;";
  expect(await read(sql)).toEqual(["id: 1042; placed: 2026-03-01; paid: true"]);
  expect(await read(sql, "1043")).toEqual([]);
  expect(await read(sql, "' or true --")).toEqual([]);
});

it.each([
  "delete from orders returning id",
  "select wipe()",
  "with gone as (delete from orders returning id) select * from gone",
  "select 1) a; commit; delete from orders; select * from (select 1",
])("writes nothing for %s", async (sql) => {
  await expect(read(sql)).rejects.toThrow();
  expect((await client.query("select * from orders")).rowCount).toBe(2);
});

it("stops a slow query", async () => {
  await expect(read("select pg_sleep(60)", "1", 300)).rejects.toThrow(/within 300 ms|timeout/);
});
