import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, it } from "vitest";
import { openDatabase } from "../store/open.js";
import { type CliOptions, expectOneLine, runCli, startCli } from "../testing/cli.js";
import { afterFile, freshDatabase, openFresh, scratchFolder } from "../testing/database.js";
import { startProvider } from "../testing/provider.js";

// The test shares the database, as a server would, which spares each command the start of its own.
const { location: database, db } = await openFresh();

const scratch = scratchFolder();
const env = { FOURFOLD_DATABASE: database, SHOP_FILE: join(scratch, "shop.json") };
const fourfold = (args: string[], options: CliOptions = {}) =>
  runCli(args, { ...options, env: { ...env, ...options.env } });
const shop = (...args: string[]) => fourfold([...args, "--config", "examples/shop/fourfold.config.ts"]);
const stored = () => JSON.parse(readFileSync(env.SHOP_FILE, "utf8"));

describe("fourfold", () => {
  it("runs the refund workflow, which changes the shop's data", async () => {
    const { status, stdout } = await shop("run", "refund_order", "orderId=1042");
    expect([status, stdout]).toEqual([0, expect.stringContaining("Refunded 58 dollars")]);
    expect(Object.values(stored().refunds)).toMatchObject([{ orderId: "1042" }]);
  });

  it("holds a large refund until it is approved", async () => {
    const waiting = await shop("ask", "refund order 1043", "--json");
    expect([waiting.status, Object.keys(stored().refunds).length]).toEqual([3, 1]);
    const { id } = waiting.json().review;
    expect((await fourfold(["reviews"])).stdout).toContain(id);
    expect((await shop("reviews", "approve", id)).status).toBe(0);
    expect(Object.keys(stored().refunds)).toHaveLength(2);
  });

  it("keeps a document's escape codes out of the terminal", async () => {
    const file = join(scratch, "parking.md");
    writeFileSync(
      file,
      `Visitors park behind the warehouse \x1b]0;owned\x07 \x9b2J on Mill Lane.\n${"Deliveries use the front gate.\n".repeat(9)}`,
    );
    const { stdout } = await fourfold(["ask", "Where do visitors park?", "--docs", file]);
    expect(stdout).toContain("behind the warehouse");
    expect(["\x1b", "\x07", "\x9b"].filter((code) => stdout.includes(code))).toEqual([]);
  });

  it("watches a folder, labels what comes to it, and stops on a signal", async () => {
    const folder = scratchFolder();
    const watcher = startCli(["ingest", folder, "--watch", "--label", "site=porto", "--json"], { env });
    afterFile(() => void watcher.kill());
    const lines = createInterface({ input: watcher.stdout })[Symbol.asyncIterator]();
    await lines.next();
    writeFileSync(join(folder, "canteen.md"), "The canteen opens at noon.");
    expect(JSON.parse((await lines.next()).value)).toMatchObject({ added: ["canteen.md"] });
    const found = async (...filter: string[]) => (await fourfold(["search", "canteen", "--json", ...filter])).json();
    expect(await found("--filter", "site=porto", "--filter", "site=leeds")).toHaveLength(1);
    expect(await found("--filter", "site=leeds")).toEqual([]);
    watcher.kill("SIGINT");
    expect((await once(watcher, "exit"))[0]).toBe(0);
  });

  it("names the variable of a wrong key, and keeps the key out of its output and the log", async () => {
    const provider = await startProvider({ apiKey: "the right key" });
    afterFile(() => provider.close());
    const key = "wrong-key-4f9a1c77";
    const outcome = await fourfold(["ask", "What is the return window?"], {
      env: { ...provider.env, OPENAI_API_KEY: key, FOURFOLD_MODEL: "openai:small" },
    });
    expectOneLine(outcome, 1, "OPENAI_API_KEY");
    expect(outcome.stderr).not.toContain(key);
    expect(await db.query("select from fourfold.payloads where strpos(body, $1) > 0", [key])).toEqual([]);
  });

  it("says who holds a folder that is not shared", async () => {
    const folder = await freshDatabase("embedded");
    const holder = await openDatabase(folder);
    afterFile(() => holder.close());
    expectOneLine(await fourfold(["runs", "--database", folder]), 1, `held by process ${process.pid}`);
  });
});
