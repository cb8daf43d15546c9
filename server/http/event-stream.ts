/** One server-sent event. Its data is sent as JSON, which has no line breaks, so no text can forge a frame. */
export type Frame = { id?: number | string; event?: string; data: unknown } | typeof DONE;

/** How OpenAI's streams end. */
export const DONE = "[DONE]";

export interface EventStreamOptions {
  heartbeatMs: number;
  /** Aborting it ends the stream, and it is aborted when the stream ends for any other reason. */
  ended: AbortController;
  /** The last frame of a stream whose source has thrown. */
  onError(error: unknown): Frame;
}

const HEADERS = {
  "Content-Type": "text/event-stream; charset=utf-8",
  // Proxies and compression would otherwise hold events back until a buffer is full.
  "Cache-Control": "no-cache, no-store, no-transform",
  "X-Accel-Buffering": "no",
};
const HEARTBEAT = ": heartbeat\n\n";
/** A stream's client that takes nothing for this long loses its place, and can resume. @limit HTTP */
const STALL_MS = 60_000;

/** Takes a frame from the source only when the client has taken the one before, so a slow client holds no backlog. */
export function eventStream(frames: AsyncIterable<Frame>, options: EventStreamOptions): Response {
  const { heartbeatMs, ended } = options;
  const source = encoded(frames, options.onError);
  // Asked for at once, so that the source is listening before the client reads.
  let next: ReturnType<typeof source.next> | undefined = source.next();
  let cancelled = false;
  let heartbeat: NodeJS.Timeout | undefined;
  let stalledMs = 0;

  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      const beat = (): void => {
        const allTaken = controller.desiredSize === 1;
        stalledMs = allTaken ? 0 : stalledMs + heartbeatMs;
        if (allTaken) controller.enqueue(Buffer.from(HEARTBEAT));
        else if (stalledMs > STALL_MS) ended.abort();
      };
      const end = (): void => {
        clearInterval(heartbeat);
        void source.return();
        if (!cancelled) controller.close();
      };
      if (ended.signal.aborted) return end();
      ended.signal.addEventListener("abort", end);
      heartbeat = setInterval(beat, heartbeatMs);
      // Some hosts send no headers until there is a body.
      beat();
    },
    async pull(controller) {
      const { done, value } = await (next ?? source.next());
      next = undefined;
      stalledMs = 0;
      if (done) ended.abort();
      else if (!ended.signal.aborted) controller.enqueue(Buffer.from(value));
    },
    cancel() {
      cancelled = true;
      ended.abort();
    },
  });
  return new Response(body, { headers: HEADERS });
}

async function* encoded(
  frames: AsyncIterable<Frame>,
  onError: (error: unknown) => Frame,
): AsyncGenerator<string, void> {
  try {
    for await (const frame of frames) yield encode(frame);
  } catch (error) {
    yield encode(onError(error));
  }
}

function encode(frame: Frame): string {
  if (frame === DONE) return `data: ${DONE}\n\n`;
  const field = (name: string, value: unknown): string =>
    value === undefined ? "" : `${name}: ${String(value).replace(/[\r\n\0]/g, " ")}\n`;
  // Some clients also split lines at these three.
  const data = JSON.stringify(frame.data ?? null).replace(/[\u0085\u2028\u2029]/g, escaped);
  return `${field("id", frame.id)}${field("event", frame.event)}data: ${data}\n\n`;
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
