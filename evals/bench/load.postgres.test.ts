import { expect, it } from "vitest";
import { connectToServer } from "../../store/server.js";
import { freshDatabase } from "../../testing/database.js";
import { withFleet } from "./load/fleet.js";
import { survival } from "./load/survival.js";

it("loses no run and repeats no effect when a worker is killed and every connection is cut", async () => {
  const database = await freshDatabase("server");
  // The server is shared with other tests, so only this database's processes see what a restart would show them.
  const restart = async () => {
    const db = connectToServer(database);
    await db.exec(
      "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()",
    );
    await db.close();
  };
  const report = await withFleet({ database, leaseMs: 3000 }, (fleet) =>
    survival(fleet, { database, runs: 60, restart }),
  );
  expect(report).toMatchObject({
    accepted: 60,
    stored: 60,
    counted: 60,
    lost: 0,
    chargesRepeated: 0,
    auditVerifies: true,
  });
}, 300_000);
