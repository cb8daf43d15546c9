import type { Deadline } from "../../core/deadline.js";

/** What both SDKs export as `Stream`. */
interface EventReader {
  fromSSEResponse<Item>(response: Response, controller: AbortController): AsyncIterable<Item>;
}

/**
 * The events of a response, or its one JSON body. What came decides, not what was asked for: some servers ignore
 * `stream`, and some label their bodies wrongly.
 */
export async function* payloads<T>(response: Response, reader: EventReader, deadline: Deadline): AsyncGenerator<T> {
  let events = extending(deadline, response);
  if (!response.headers.get("content-type")?.includes("event-stream")) {
    const body = await events.text();
    if (body.trimStart().startsWith("{")) {
      const payload = JSON.parse(body);
      if (payload.error) throw new Error("The reply is an error.", { cause: payload });
      yield payload;
      return;
    }
    if (!/^data:/m.test(body)) throw new Error("the reply is neither JSON nor an event stream");
    events = new Response(body);
  }
  for await (const event of reader.fromSSEResponse<T>(events, new AbortController())) {
    deadline.signal.throwIfAborted();
    yield event;
  }
}

/** Counts bytes and not events: the SDKs swallow the pings and comments that are all that comes while a model thinks. */
function extending(deadline: Deadline, { body, headers }: Response): Response {
  const watch = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      deadline.extend();
      controller.enqueue(chunk);
    },
  });
  return new Response(body?.pipeThrough(watch), { headers });
}

/** Thrown when a response ends without saying why the model stopped. Its text cannot be taken for the whole. */
export function brokenOff(): Error {
  return new Error("the reply broke off before its end");
}

/** Arguments that do not parse, as in a reply that was cut off, stay text. */
export function parseArguments(json: string): unknown {
  try {
    return JSON.parse(json || "{}");
  } catch {
    return json;
  }
}
