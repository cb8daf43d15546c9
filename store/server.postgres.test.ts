import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { describe, expect, it, vi } from "vitest";
import { freshDatabase } from "../testing/database.js";
import { SCHEMA_VERSION } from "./migrate.js";
import { openDatabase } from "./open.js";

describe("a Postgres server", () => {
  it("lets four servers migrate a new database at once", async () => {
    const url = await freshDatabase("server");
    const all = await Promise.all([1, 2, 3, 4].map(() => openDatabase(url)));
    expect(await all[0]!.query("select count(*) from fourfold.migrations")).toEqual([{ count: SCHEMA_VERSION }]);
    await Promise.all(all.map((db) => db.close()));
  });

  it("says what to check, without the password, when it cannot be reached or refuses", async () => {
    const hangsUp = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
    await once(hangsUp, "listening");
    const refused = Object.assign(new URL(await freshDatabase("server")), { username: "nobody", password: "hunter22" });
    const away = Object.assign(new URL(refused), { port: (hangsUp.address() as AddressInfo).port });
    for (const [url, advice] of [
      [away, "is running"],
      [refused, "user, password"],
    ] as const) {
      const error = await openDatabase(url.href).catch((thrown) => thrown);
      expect(error).toMatchObject({ code: "database_unreachable", message: expect.stringContaining(advice) });
      expect(`${error.stack} ${error.cause}`).not.toContain("hunter22");
    }
    hangsUp.close();
  });

  it("bounds how long a stalled process can keep a transaction's locks", async () => {
    const db = await openDatabase(await freshDatabase("server"));
    const [limit] = await db.transaction((tx) => tx.query("show idle_in_transaction_session_timeout"));
    expect(limit).toEqual({ idle_in_transaction_session_timeout: "1min" });
    await db.close();
  });

  it("queries and listens again after its connections are cut", async () => {
    const db = await openDatabase(await freshDatabase("server"));
    const heard = vi.fn();
    await db.listen("news", heard);
    await db
      .query(
        "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() order by pid = pg_backend_pid()",
      )
      .catch(() => {});
    await vi.waitFor(() => expect(heard).toHaveBeenCalledWith(), 20_000);
    await db.query("select pg_notify('news', 'back')");
    await vi.waitFor(() => expect(heard).toHaveBeenCalledWith("back"), 20_000);
    await db.close();
  });
});
