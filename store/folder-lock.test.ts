import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { freshDatabase, scratchFolder } from "../testing/database.js";
import { lockFolder } from "./folder-lock.js";
import { openDatabase } from "./open.js";

const impatient = { join: async () => undefined, waitMs: 0 };
const built = (file: string) => JSON.stringify(new URL(`../dist/store/${file}`, import.meta.url).href);

function child(code: string, ...args: string[]) {
  return spawn(process.execPath, ["--input-type=module", "-e", code, ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
}

async function kill(running: ReturnType<typeof child>, signal: NodeJS.Signals = "SIGKILL") {
  running.kill(signal);
  await once(running, "exit");
}

describe("the folder lock", () => {
  it("names the holder, and is taken over once the holder is killed", async () => {
    const folder = scratchFolder();
    const holder = child(
      `import { lockFolder } from ${built("folder-lock.js")};
       await lockFolder(process.argv[1], {}); console.log("held"); setInterval(() => {}, 1000);`,
      folder,
    );
    await once(holder.stdout, "data");
    await expect(lockFolder(folder, impatient)).rejects.toMatchObject({
      code: "database_locked",
      message: expect.stringContaining(`process ${holder.pid}`),
    });
    await kill(holder);
    await expect(lockFolder(folder, impatient)).resolves.toHaveProperty("release");
  });

  it("lets one process in at a time", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "count"), "0");
    const code = `
      import fs from "node:fs";
      import { lockFolder } from ${built("folder-lock.js")};
      const file = process.argv[1] + "/count";
      for (let round = 0; round < 20; round++) {
        const lock = await lockFolder(process.argv[1], { waitMs: 100000 });
        const count = Number(fs.readFileSync(file, "utf8"));
        await new Promise((resolve) => setTimeout(resolve, 2));
        fs.writeFileSync(file, String(count + 1));
        lock.release();
      }`;
    await Promise.all([1, 2, 3, 4].map(() => once(child(code, folder), "exit")));
    expect(readFileSync(join(folder, "count"), "utf8")).toBe("80");
    expect(readdirSync(folder)).toHaveLength(2);
  });

  it("respects a holder in another container until it falls silent", async () => {
    const folder = scratchFolder();
    const file = join(folder, "lock.7");
    writeFileSync(file, JSON.stringify({ pid: 1, host: "elsewhere", scope: "another container" }));
    await expect(lockFolder(folder, impatient)).rejects.toThrow("process 1 on elsewhere");
    utimesSync(file, new Date(0), new Date(0));
    await expect(lockFolder(folder, impatient)).resolves.toHaveProperty("release");
  });
});

describe("an embedded database", () => {
  it.each(["SIGKILL", "SIGTERM"] as const)(
    "keeps what was committed, and no more, after %s in a transaction",
    async (signal) => {
      const folder = await freshDatabase("embedded");
      const writer = child(
        `import { openDatabase } from ${built("open.js")};
       const db = await openDatabase(process.argv[1]);
       await db.exec("create table notes (text text); insert into notes values ('kept')");
       await db.transaction(async (tx) => {
         await tx.exec("insert into notes values ('lost')");
         console.log("inside");
         await new Promise(() => setInterval(() => {}, 1000));
       });`,
        folder,
      );
      await once(writer.stdout, "data");
      await kill(writer, signal);
      const db = await openDatabase(folder);
      expect(await db.query("select text from notes")).toEqual([{ text: "kept" }]);
      await db.close();
    },
  );

  it("starts after being killed while it was created, and again while it migrated", async () => {
    const folder = scratchFolder();
    const creator = child(
      `import { openDatabase } from ${built("open.js")}; await openDatabase(process.argv[1]);`,
      folder,
    );
    await vi.waitUntil(() => existsSync(join(folder, "postgres")), { timeout: 100_000, interval: 2 });
    await kill(creator);

    const migrator = child(
      `import { openEmbedded } from ${built("embedded.js")};
       import { migrate } from ${built("migrate.js")};
       const db = await openEmbedded(process.argv[1]);
       const dying = (work) => db.transaction((tx) => work(tx).then(() => process.kill(process.pid, "SIGKILL")));
       await migrate({ ...db, transaction: dying });`,
      folder,
    );
    expect(await once(migrator, "exit")).toEqual([null, "SIGKILL"]);

    const db = await openDatabase(folder);
    expect(await db.query("select count(*) from fourfold.runs")).toEqual([{ count: 0 }]);
    await db.close();
  });

  it("serves a second opener through a holder who shares it", async () => {
    const folder = await freshDatabase("embedded");
    const holder = await openDatabase(folder);
    await holder.share?.();
    await holder.exec("create table notes (text text, at timestamptz default now())");
    const guest = await openDatabase(folder);
    const heard = vi.fn();
    await guest.listen("news", heard);

    await guest.transaction((tx) => tx.query("insert into notes values ($1)", ["kept\nwhole"]));
    const failing = guest.transaction((tx) => tx.exec("insert into notes values ('lost'); select 1 / 0"));
    await expect(failing).rejects.toMatchObject({ code: "22012" });
    await holder.query("select pg_notify('news', 'hello')");
    expect(await guest.query("select * from notes")).toEqual([{ text: "kept\nwhole", at: expect.any(Date) }]);
    expect(heard).toHaveBeenCalledWith("hello");

    const dying = child(
      `import { openDatabase } from ${built("open.js")};
       const db = await openDatabase(process.argv[1]);
       await db.transaction((tx) => tx.exec("delete from notes").then(() => process.kill(process.pid, "SIGKILL")));`,
      folder,
    );
    expect(await once(dying, "exit")).toEqual([null, "SIGKILL"]);
    expect(await holder.query("select count(*) from notes")).toEqual([{ count: 1 }]);

    await holder.close();
    await expect(guest.query("select")).rejects.toMatchObject({ code: "database_unreachable" });
    await guest.close();
  });
});
