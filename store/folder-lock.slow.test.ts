import { once } from "node:events";
import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { freshDatabase, scratchFolder } from "../testing/database.js";
import { built, child, kill } from "../testing/store-process.js";
import type { Database } from "./database.js";
import { lockFolder } from "./folder-lock.js";
import { openDatabase } from "./open.js";
import { joinShared } from "./sharing.js";

const impatient = { join: async () => undefined, waitMs: 0 };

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
  it("opens twice in one process, even through a reloaded module, and is let go by the last to close", async () => {
    const folder = await freshDatabase("embedded");
    const reloaded: typeof import("./open.js") = await import(JSON.parse(built("open.js")));
    const first = await openDatabase(folder);
    const second = await reloaded.openDatabase(join(folder, "."), "billing");
    await expect(lockFolder(folder, impatient)).rejects.toThrow("this same process. Reuse the Fourfold");

    await first.close();
    await expect(first.query("select")).rejects.toMatchObject({ code: "closed" });
    expect(await second.query("select from fourfold.runs")).toEqual([]);
    await second.close();
    await expect(lockFolder(folder, impatient)).resolves.toHaveProperty("release");
  });

  it("serves a second opener through a holder who shares it", async () => {
    const folder = await freshDatabase("embedded");
    const holder = await openDatabase(folder);
    await holder.share?.();
    await holder.exec("create table notes (text text, at timestamptz default now())");
    const { joined: guest } = (await lockFolder(folder, { join: joinShared })) as { joined: Database };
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
