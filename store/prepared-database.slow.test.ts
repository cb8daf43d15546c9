import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { ROOT } from "../testing/cli.js";
import { scratchFolder } from "../testing/database.js";
import { NODE_FLAGS } from "../testing/node-flags.js";
import { tablesOf } from "./backup/catalog.js";
import { MIGRATIONS, SCHEMA_VERSION, schemaVersion } from "./migrate.js";
import { connect, openDatabase } from "./open.js";
import { preparedFile, readPrepared } from "./prepared-database.js";

const SCRIPT = "dist/store/embedded-worker.js";
const built = preparedFile(join(ROOT, SCRIPT), MIGRATIONS);

describe("the prepared database", () => {
  beforeAll(() => void execFileSync("npx", ["jiti", "scripts/prepare-database.ts"], { cwd: ROOT }));

  it("gives a folder and memory their tables, no rows and an identity of their own", async () => {
    const identifiers = new Set<unknown>();
    for (const location of [scratchFolder(), "memory"]) {
      const db = await connect(location);
      expect(await schemaVersion(db)).toBe(SCHEMA_VERSION);
      const filled: string[] = [];
      for (const { name } of await tablesOf(db)) {
        if ((await db.query(`select from fourfold.${name}`)).length > 0) filled.push(name);
      }
      expect(filled).toEqual(["index_upkeep"]);
      const [row] = await db.query<{ id: string }>("select system_identifier::text as id from pg_control_system()");
      identifiers.add(row?.id);
      await db.close();
    }
    expect(identifiers.size).toBe(2);
  });

  it("serves two that start at once, each in a schema of its own", async () => {
    const folder = scratchFolder();
    const both = await Promise.all([openDatabase(folder), openDatabase(folder, "billing")]);
    await both[1].exec("update fourfold.index_upkeep set untidy = 7");
    const seen = await Promise.all(both.map((db) => db.query("select untidy from fourfold.index_upkeep")));
    await Promise.all(both.map((db) => db.close()));
    expect(seen).toEqual([[{ untidy: 0 }], [{ untidy: 7 }]]);
  });

  it("is not taken for other migrations, or by another PGlite", () => {
    expect(readPrepared(join(ROOT, SCRIPT), [...MIGRATIONS, "select"])).toBeUndefined();
    const root = scratchFolder();
    for (const name of ["pglite", "pglite-pgvector"]) {
      const folder = join(root, "node_modules/@electric-sql", name);
      mkdirSync(join(folder, "dist"), { recursive: true });
      writeFileSync(join(folder, "package.json"), JSON.stringify({ version: "9.0.0", main: "dist/index.js" }));
      writeFileSync(join(folder, "dist/index.js"), "");
    }
    cpSync(built, built.replace(ROOT, `${root}/`));
    expect(existsSync(preparedFile(join(root, SCRIPT), MIGRATIONS))).toBe(false);
  });

  it("is done without when it is damaged", () => {
    const root = scratchFolder();
    for (const path of ["package.json", "dist/core", "dist/store"]) {
      cpSync(join(ROOT, path), join(root, path), { recursive: true });
    }
    symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
    writeFileSync(preparedFile(join(root, SCRIPT), MIGRATIONS), readFileSync(built).fill(0, 5000, 6000));
    const program = `
      import { connect } from "./dist/store/open.js";
      import { migrate, schemaVersion } from "./dist/store/migrate.js";
      const db = await connect("data");
      console.log(await schemaVersion(db), await migrate(db).then(() => schemaVersion(db)));
      await db.close();`;
    const output = execFileSync(process.execPath, [...NODE_FLAGS, "--input-type=module", "-e", program], { cwd: root });
    expect(String(output).trim()).toBe(`0 ${SCHEMA_VERSION}`);
  });
});
