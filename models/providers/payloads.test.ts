import { Stream as AnthropicStream } from "@anthropic-ai/sdk/core/streaming";
import { Stream as OpenAIStream } from "openai/core/streaming";
import { expect, it, vi } from "vitest";
import { payloads } from "./payloads.js";

it.each([
  ["Anthropic's pings", AnthropicStream, 'event: ping\ndata: {"type":"ping"}\n\n'],
  ["a compatible server's comments", OpenAIStream, ": still working\n\n"],
])("takes %s, which the SDK swallows, as signs of life", async (_, reader, frame) => {
  const body = ReadableStream.from([frame, frame, frame].map((text) => Buffer.from(text)));
  const response = new Response(body, { headers: { "Content-Type": "text/event-stream" } });
  const deadline = { signal: new AbortController().signal, extend: vi.fn() };
  expect(await payloads(response, reader, deadline).next()).toMatchObject({ done: true });
  expect(deadline.extend).toHaveBeenCalledTimes(3);
});
