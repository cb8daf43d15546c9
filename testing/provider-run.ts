import type { EventBody, EventOf } from "../core/events.js";
import type { Run } from "../core/run.js";

export type LoggingRun = Run & { logged: EventBody[] };

/** As much of a run as a model uses: a signal, and a log that is kept in memory. */
export function loggingRun(given: Partial<Pick<LoggingRun, "signal" | "recording" | "logged">> = {}): LoggingRun {
  const { signal = new AbortController().signal, recording, logged = [] } = given;
  const run: Partial<LoggingRun> = {
    signal,
    recording,
    logged,
    log: (event: EventBody): void => void logged.push(event),
    events: <Type extends EventBody["type"]>(type: Type): EventOf<Type>[] =>
      logged.filter((event): event is EventOf<Type> => event.type === type),
  };
  return run as LoggingRun;
}
