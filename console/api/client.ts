import type { RunEvent } from "../../core/events.js";
import { framesIn } from "./frames.js";
import { randomId } from "./random-id.js";

/** A refusal by the server, whose message tells the next move. The status is 0 when there was no reply. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }

  get isPassing(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

interface Sent {
  /** Default: POST with a body, else GET. */
  method?: "POST" | "DELETE";
  body?: object | FormData;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Paths are relative to /v1/. */
export interface Client {
  send(path: string, sent?: Sent): Promise<Response>;
  read<Reply>(path: string, sent?: Sent): Promise<Reply>;
  events(path: string, sent?: Sent): AsyncGenerator<RunEvent>;
  /** Starts a run, and gives its id as soon as it has one. The run goes on without this connection. */
  start(path: string, body: object): Promise<string>;
}

const UNREACHABLE = "The server cannot be reached. Check that it is running, then try again.";

export function createClient(base: URL, key: string | undefined, onUnauthenticated: () => void): Client {
  async function send(path: string, { method, body, headers, signal }: Sent = {}): Promise<Response> {
    const isJson = body !== undefined && !(body instanceof FormData);
    const response = await fetch(new URL(`v1/${path}`, base), {
      method: method ?? (body ? "POST" : "GET"),
      headers: {
        ...headers,
        ...(key && { Authorization: `Bearer ${key}` }),
        ...(isJson && { "Content-Type": "application/json" }),
      },
      body: isJson ? JSON.stringify(body) : body,
      signal,
    }).catch(() => {
      throw new ApiError(0, UNREACHABLE);
    });
    if (response.ok) return response;
    if (response.status === 401) onUnauthenticated();
    const problem = await response.json().catch(() => undefined);
    throw new ApiError(response.status, problem?.detail ?? `The server replied with status ${response.status}.`);
  }

  async function* events(path: string, sent?: Sent): AsyncGenerator<RunEvent> {
    const response = await send(path, { ...sent, headers: { ...sent?.headers, Accept: "text/event-stream" } });
    for await (const { event, data } of framesIn(response)) {
      const parsed = JSON.parse(data);
      if (event === "error") throw new ApiError(parsed.status, parsed.detail);
      yield parsed;
    }
  }

  // A start whose reply was lost may have begun a run. Sent again with the same key, it finds that run.
  const unanswered = new Map<string, string>();
  async function start(path: string, body: object): Promise<string> {
    const request = JSON.stringify([path, body]);
    const idempotencyKey = unanswered.get(request) ?? randomId();
    unanswered.set(request, idempotencyKey);
    for await (const { runId } of events(path, { body, headers: { "Idempotency-Key": idempotencyKey } })) {
      unanswered.delete(request);
      return runId;
    }
    throw new ApiError(0, UNREACHABLE);
  }

  return { send, events, start, read: async (path, sent) => (await send(path, sent)).json() };
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
