import fc from "fast-check";
import { expect, it } from "vitest";
import { eventStream } from "../../server/http/event-stream.js";
import { FUZZ, soupOf } from "../../testing/fuzzing.js";
import { framesIn } from "./frames.js";

const text = soupOf("\n", "\r", "\n\n", "data: ", "event: error", ": ", "\u2028", "\u0085", "\ufeff", "😀", "\ud83d");
const frames = fc.array(fc.record({ event: fc.constantFrom(undefined, "error"), data: text }), { maxLength: 4 });

it("reads back exactly the frames that the server wrote, wherever the network cuts the bytes", async () => {
  await fc.assert(
    fc.asyncProperty(frames, fc.integer({ min: 1, max: 40 }), async (sent, size) => {
      const options = { heartbeatMs: 60_000, ended: new AbortController(), onError: () => ({ data: "failed" }) };
      const bytes = await eventStream(ReadableStream.from(sent), options).arrayBuffer();
      const count = Math.ceil(bytes.byteLength / size);
      const chunks = Array.from({ length: count }, (_, at) => new Uint8Array(bytes.slice(at * size, (at + 1) * size)));
      const read = [];
      for await (const { event, data } of framesIn(new Response(ReadableStream.from(chunks)))) {
        read.push({ event, data: JSON.parse(data) });
      }
      expect(read).toEqual(sent);
    }),
    { ...FUZZ, numRuns: 150 },
  );
});
