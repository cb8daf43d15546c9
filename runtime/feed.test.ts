import { describe, expect, it } from "vitest";
import { FourfoldError } from "../core/errors.js";
import type { Database } from "../store/database.js";
import { collect } from "../testing/app.js";
import { createFeed } from "./feed.js";

/** A database of one run, whose answers the test controls. A real one cannot be made to meet these moments. */
function feedOver(answers: { events(after: number): string[] | Promise<string[]>; progress(): unknown }) {
  const query = async (sql: string, [, after]: [unknown, number]) => {
    if (!sql.includes("audit_log")) return [{ id: "r", ...Object(await answers.progress()) }];
    const types = await answers.events(after);
    return types.map((type, index) => ({
      seq: after + index + 1,
      at: new Date(),
      body: JSON.stringify({ type, verdict: {} }),
    }));
  };
  return createFeed({ query } as unknown as Database, 15_000);
}

const typesOf = async (events: AsyncIterable<{ type: string }>) => (await collect(events)).map(({ type }) => type);

describe("a stream", () => {
  it("goes on when a poll saw the run waiting and the log shows that it has since resumed", async () => {
    const log = ["run.waiting"];
    const feed = feedOver({
      events: (after) => log.slice(after),
      progress() {
        if (log.length > 1) return { seq: log.push("run.ended"), status: "completed" };
        log.push("review.closed");
        feed.publish("r", [Object({})]);
        return { seq: 1, status: "awaiting_review" };
      },
    });
    expect(await typesOf(feed.follow("r", { after: 1 }))).toEqual(["review.closed", "run.ended"]);
  });

  it("gives the text that came while it read the run's end", async () => {
    const feed = feedOver({
      events() {
        feed.emitText("r", "Thirty days.");
        return ["run.ended"];
      },
      progress() {},
    });
    expect(await typesOf(feed.follow("r"))).toEqual(["text.delta", "run.ended"]);
  });

  it("fails, and does not wait for ever, once the database is gone for good", async () => {
    const gone = new FourfoldError("database_unreachable", "The server that held the database has stopped.");
    const feed = feedOver({ events: () => [], progress: () => Promise.reject(gone) });
    await expect(collect(feed.follow("r", { signal: AbortSignal.timeout(5000) }))).rejects.toBe(gone);
  });

  it("ends on its signal while the database hangs", async () => {
    const stop = new AbortController();
    const feed = feedOver({ events: () => [], progress: () => new Promise(() => stop.abort()) });
    expect(await collect(feed.follow("r", { signal: stop.signal }))).toEqual([]);
  }, 10_000);
});
