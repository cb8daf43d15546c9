import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { diagnose } from "../cli/diagnose.js";
import { servicesOf } from "../runtime/fourfold.js";
import { testApp } from "../testing/app.js";
import { ROOT } from "../testing/cli.js";
import { afterFile, freshDatabase, scratchFolder } from "../testing/database.js";
import { administer, startPgBouncer, startPlainPostgres } from "../testing/postgres-servers.js";
import { embeddings, workingDay } from "../testing/working-day.js";
import { backUp } from "./backup/back-up.js";
import { restore } from "./backup/restore.js";
import { openDatabase } from "./open.js";

const HNSW = "select from pg_indexes where indexdef like '%USING hnsw%'";

/** A new database with other defaults, and pgvector where Supabase has it. */
async function unusualDatabase(): Promise<string> {
  const url = await freshDatabase("server");
  const set = `alter database ${new URL(url).pathname.slice(1)} set`;
  await administer(
    url,
    `create schema extensions; create extension vector schema extensions;
     ${set} datestyle = 'SQL, DMY'; ${set} timezone = 'Asia/Kolkata';
     ${set} default_transaction_isolation = 'repeatable read'`,
  );
  return url;
}

/** A new database, and a role with no rights in it. Roles belong to the server, so it is dropped after the database. */
async function withNewRole(): Promise<{ admin: string; role: string; url: string }> {
  const [server, role] = [process.env.FOURFOLD_TEST_POSTGRES!, `app_${randomUUID().slice(0, 8)}`];
  await administer(server, `create role ${role} login password '${role}-secret'`);
  afterFile(() => administer(server, `drop role ${role}`));
  const admin = await freshDatabase("server");
  await administer(admin, `revoke temporary on database ${new URL(admin).pathname.slice(1)} from public`);
  return { admin, role, url: Object.assign(new URL(admin), { username: role, password: `${role}-secret` }).href };
}

async function doctor(config: object): Promise<Record<string, string>> {
  const file = join(scratchFolder(), "fourfold.config.mjs");
  writeFileSync(file, `export default ${JSON.stringify(config)};`);
  const findings = await diagnose({ config: file });
  return Object.fromEntries(findings.map(({ name, status, message }) => [name, `${status}: ${message}`]));
}

/** The error's message, once it is known that `doctor` says the same. */
async function refusal(config: { database: string; schema?: string; embeddings?: string }, check: string) {
  const error = await testApp({ ...config, embeddings: config.embeddings ? embeddings : null }).catch((e) => e);
  const [status, ...words] = (await doctor(config))[check]!.split(": ");
  expect([status, error.retryable, error.message]).toEqual(["fail", false, expect.stringContaining(words.join(": "))]);
  return error.message as string;
}

const sqlIn = (message: string): string => message.split(/\brun: /i)[1]!;

it("works with another DateStyle, repeatable read by default, and pgvector in another schema", async () => {
  const database = await unusualDatabase();
  const { backup } = await workingDay({ database, embeddings });
  expect((await doctor({ database })).database).toMatch(/^ok: .* on a server/);

  const { db } = servicesOf(await testApp({ database: await freshDatabase("server") }));
  await restore(db, backup);
  expect(await db.query(HNSW)).toHaveLength(1);
});

describe("PgBouncer", () => {
  it("works in transaction mode, wakes listeners, and leaves nothing on a backend", async () => {
    const database = await startPgBouncer(await freshDatabase("server"));
    const { app } = await workingDay({ database, embeddings });
    const { db } = servicesOf(app);
    const heard = vi.fn();
    await db.listen("news", heard);
    await vi.waitFor(() => expect(heard).toHaveBeenCalledWith(), 20_000);
    const left = "select from pg_prepared_statements union all select from pg_listening_channels()";
    for (const _backend of [1, 2, 3]) expect(await db.query(left)).toEqual([]);
    expect((await doctor({ database })).database).toMatch(/^ok: .* behind a pooler/);
  });

  it("works with those other defaults too, changes them for nobody else, and doctor's advice holds", async () => {
    const direct = await unusualDatabase();
    const database = await startPgBouncer(direct);
    const { app, backup } = await workingDay({ database, schema: "billing", embeddings });
    await restore(servicesOf(await testApp({ database, schema: "copy" })).db, backup);
    for (const _backend of [1, 2, 3]) {
      expect((await servicesOf(app).db.session?.())?.unmet).toHaveLength(3);
      expect(await administer(database, "commit; show default_transaction_isolation")).toEqual([
        { default_transaction_isolation: "repeatable read" },
      ]);
    }

    const advice = (await doctor({ database })).database!;
    expect(advice).toMatch(/^warn: .* behind a pooler/);
    // In this database alone, as the role is that of every test.
    await administer(
      direct,
      sqlIn(advice).replaceAll(" set ", ` in database ${new URL(direct).pathname.slice(1)} set `),
    );
    expect((await doctor({ database: await startPgBouncer(direct) })).database).toMatch(/^ok/);
  });

  it("is told to leave statement mode", async () => {
    const database = await startPgBouncer(await freshDatabase("server"), "statement");
    expect(await refusal({ database }, "database")).toContain("pool_mode to transaction");
  });
});

describe("a role with few rights", () => {
  it("is told each thing that it lacks, and works once it owns only its schema", async () => {
    const { admin, role, url } = await withNewRole();
    const config = { database: url, schema: "billing" };
    await administer(admin, sqlIn(await refusal(config, "schema")));
    const { app } = await workingDay(config);
    await app.close();

    const wanting = { ...config, embeddings: "openai:any" };
    expect(await refusal(wanting, "pgvector")).toContain("create extension vector");
    await administer(admin, "create schema extensions; create extension vector schema extensions");
    await administer(admin, sqlIn(await refusal(wanting, "pgvector")));
    const [hit] = await (await testApp({ ...config, embeddings })).search("zzz");
    expect(hit?.documentId).toBe("returns");

    await administer(admin, `create schema old authorization ${role}`);
    const old = await openDatabase(url, "old");
    await restore(old, join(ROOT, "testing/fixtures/schema-8/backup")).finally(() => old.close());
    expect((await (await testApp({ database: url, schema: "old" })).document("returns")).text).toContain("14 days");
  });

  it("is told when the schema is another role's", async () => {
    const { admin, url } = await withNewRole();
    await (await openDatabase(admin)).close();
    await administer(admin, "create schema empty");
    expect(await refusal({ database: url }, "schema")).toContain("Connect as the role that owns its tables");
    await administer(admin, sqlIn(await refusal({ database: url, schema: "empty" }, "schema")));
    await (await openDatabase(url, "empty")).close();
  });
});

describe("a server with no pgvector and a self-signed certificate", () => {
  let url: string;
  let database: string;
  beforeAll(async () => {
    const server = await startPlainPostgres();
    url = server.url;
    database = `${url}?sslrootcert=${server.certificate}`;
  });

  it("names the cure for each way of failing to connect, and each cure works", async () => {
    const failure = (location: string) => refusal({ database: location }, "database");
    expect(await failure(url)).toContain("add sslmode=");
    expect(await failure(`${url}?sslmode=verify-full`)).toMatch(/self.signed.*sslrootcert=.*sslmode=no-verify/);
    expect(await failure(`${url}?sslrootcert=/no/such.pem`)).toContain("path in sslrootcert");
    const byAddress = database.replace("localhost", "127.0.0.1");
    expect(await failure(byAddress)).toContain("uselibpqcompat=true&sslmode=verify-ca");
    for (const cured of [database, `${url}?sslmode=no-verify`, `${byAddress}&uselibpqcompat=true&sslmode=verify-ca`]) {
      expect(await administer(cured, "select ssl from pg_stat_ssl where pid = pg_backend_pid()")).toEqual([
        { ssl: true },
      ]);
    }
  });

  it("works without embeddings, and says what they need", async () => {
    await workingDay({ database });
    expect((await doctor({ database })).pgvector).toMatch(/^skip: Only embeddings need it/);
    expect(await refusal({ database, embeddings: "openai:any" }, "pgvector")).toContain("Install pgvector 0.8");
  });

  it("keeps a backup's vectors for the next server, which indexes them again", async () => {
    const embed = vi.fn(embeddings.embed);
    const open = async () => testApp({ database: await freshDatabase("server"), embeddings: { id: "spy", embed } });
    const [first, last, between] = [await open(), await open(), await testApp({ database, schema: "moved" })];
    await first.ingest([{ id: "returns", text: "Unused items may be returned within 30 days." }]);
    const file = join(scratchFolder(), "backup.gz");
    for (const [from, to] of [
      [first, between],
      [between, last],
    ] as const) {
      await backUp(servicesOf(from).db, file);
      await restore(servicesOf(to).db, file);
    }
    embed.mockClear();
    expect(await last.search("zzz")).toMatchObject([{ documentId: "returns" }]);
    expect([embed.mock.calls.length, await servicesOf(last).db.query(HNSW)]).toEqual([1, [{}]]);
  });
});
