import { setTimeout as sleep } from "node:timers/promises";
import { createFourfold } from "../../runtime/fourfold.js";
import { fourPatterns } from "../../testing/four-patterns.js";
import { startProvider } from "../../testing/provider.js";
import { median, timed, withDatabases } from "./measure.js";

const CALL_MS = 1000;
const ROUNDS = 7;
/** Runs against a provider that does not wait, so that the code is as warm as in a server. */
const WARM_UP = 30;

/**
 * Each pattern through Anthropic's SDK, against a loopback provider that takes a second a call. What Fourfold adds is
 * the time in which no call was waiting there. Prompt tokens are the provider's estimate, from the text that it got.
 */
export function benchOverhead(server: string): Promise<object> {
  return withDatabases(server, 1, async ([database]) => {
    const { options, documents, requests, reply } = fourPatterns();
    let callMs = 0;
    const waits = { open: 0, since: 0, ms: 0, stretches: 0 };
    const provider = await startProvider({
      async reply(request) {
        if (waits.open++ === 0) Object.assign(waits, { since: performance.now(), stretches: waits.stretches + 1 });
        await sleep(callMs);
        if (--waits.open === 0) waits.ms += performance.now() - waits.since;
        return reply(request);
      },
    });
    const app = await createFourfold({ ...options, database, model: provider.model("anthropic"), embeddings: null });
    await app.ingest(documents);

    const report: Record<string, object> = {};
    for (const [pattern, request] of Object.entries(requests)) {
      callMs = 0;
      for (let run = 1; run < WARM_UP; run++) await app.ask(request, { goal: "restocked" });
      const { status, usage } = await app.ask(request, { goal: "restocked" });
      if (status !== "completed") throw new Error(`The ${pattern} ended as ${status}.`);
      callMs = CALL_MS;
      const added: number[] = [];
      for (let round = 0; round < ROUNDS; round++) {
        Object.assign(waits, { ms: 0, stretches: 0 });
        added.push((await timed(() => app.ask(request, { goal: "restocked" }))) - waits.ms);
      }
      const addedMs = median(added);
      const { calls, inputTokens: promptTokens } = usage;
      report[pattern] = {
        added: addedMs / (waits.ms || CALL_MS),
        addedMs,
        calls,
        inSequence: waits.stretches,
        promptTokens,
      };
    }
    await Promise.all([app.close(), provider.close()]);
    return report;
  });
}
