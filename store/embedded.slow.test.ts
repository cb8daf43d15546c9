import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { freshDatabase, scratchFolder } from "../testing/database.js";
import { built, child, kill } from "../testing/store-process.js";
import { openDatabase } from "./open.js";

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
       await db.exec("drop schema fourfold cascade");
       const dying = (work) => db.transaction((tx) => work(tx).then(() => process.kill(process.pid, "SIGKILL")));
       await migrate({ ...db, transaction: dying });`,
      folder,
    );
    expect(await once(migrator, "exit")).toEqual([null, "SIGKILL"]);

    const db = await openDatabase(folder);
    expect(await db.query("select count(*) from fourfold.runs")).toEqual([{ count: 0 }]);
    await db.close();
  });
});
