// Every timer, statement and reply is an event, and one event fires at a time. Processes share no memory, so whatever
// follows from an event belongs to its owner. That is what lets one process be frozen or killed while the rest go on.
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { seededRandom } from "../seeded-random.js";

export interface Owner {
  frozenUntil: number;
  dead: boolean;
}

interface Event {
  at: number;
  owner: Owner;
  fire(): unknown;
}

export interface Scheduler {
  /** Milliseconds since the schedule began. */
  readonly elapsed: number;
  readonly current: Owner;
  /** Nothing else happens until a promise that `fire` gives has settled. Returns the way to call the event off. */
  after(ms: number, fire: () => unknown, owner?: Owner): () => void;
  sleep(ms: number): Promise<void>;
  /** Does real work, such as a query, while time stands still. */
  alone<T>(work: () => Promise<T>): Promise<T>;
  /** Runs `main` from the start of a new day. False if it gave up first. What is left over is dropped. */
  run(seed: number, main: () => Promise<void>, givesUp: () => boolean): Promise<boolean>;
}

const DAY_MS = 86_400_000;

/** Takes over this thread's time and `Math.random` for good, so it cannot share a process with other tests. */
export function installScheduler(): Scheduler {
  const { setImmediate } = globalThis;
  const outside: Owner = { frozenUntil: 0, dead: false };
  // Time never goes back, even between schedules, since ids rise with it.
  let began = Date.UTC(2030, 0, 1);
  let now = began;
  let current = outside;
  let events: Event[] = [];

  const dueAt = ({ at, owner }: Event): number => Math.max(at, owner.frozenUntil);
  const takeNext = (): Event | undefined => {
    events = events.filter(({ owner }) => !owner.dead);
    const first = Math.min(...events.map(dueAt));
    const index = events.findIndex((event) => dueAt(event) === first);
    return events.splice(index, 1)[0];
  };

  const scheduler: Scheduler = {
    get elapsed() {
      return now - began;
    },
    get current() {
      return current;
    },
    after(ms, fire, owner = current) {
      const event = { at: now + Math.ceil(ms), owner, fire };
      events.push(event);
      return () => {
        events = events.filter((each) => each !== event);
      };
    },
    sleep: (ms) => new Promise((resolve) => void scheduler.after(ms, resolve)),
    alone: (work) => new Promise((resolve, reject) => void scheduler.after(0, () => work().then(resolve, reject))),
    async run(seed, main, givesUp) {
      began += DAY_MS;
      now = began;
      events = [];
      Math.random = seededRandom(seed);
      let ended: Promise<void> | undefined;
      const end = (): void => {
        ended = running;
      };
      const running = main();
      running.then(end, end);
      for (let event = takeNext(); event && !ended && !givesUp(); event = takeNext()) {
        now = Math.max(now, dueAt(event));
        current = event.owner;
        await event.fire();
        await new Promise(setImmediate);
      }
      current = outside;
      await ended;
      return ended !== undefined;
    },
  };
  replaceTime(scheduler, () => now);
  return scheduler;
}

function replaceTime(scheduler: Scheduler, now: () => number): void {
  const timer = (callback: (...args: unknown[]) => void, ms: number, args: unknown[], repeats = false) => {
    const owner = scheduler.current;
    const fire = (): void => {
      if (repeats) handle.refresh();
      callback(...args);
    };
    const handle = {
      close: scheduler.after(ms, fire, owner),
      ref: () => handle,
      unref: () => handle,
      refresh() {
        handle.close();
        handle.close = scheduler.after(ms, fire, owner);
        return handle;
      },
    };
    return handle;
  };
  type Callback = Parameters<typeof timer>[0];
  const clear = (handle?: { close(): void }): void => handle?.close();

  Object.assign(globalThis, {
    setTimeout: (callback: Callback, ms = 0, ...args: unknown[]) => timer(callback, Math.max(1, ms), args),
    setInterval: (callback: Callback, ms = 0, ...args: unknown[]) => timer(callback, Math.max(1, ms), args, true),
    setImmediate: (callback: Callback, ...args: unknown[]) => timer(callback, 0, args),
    ...{ clearTimeout: clear, clearInterval: clear, clearImmediate: clear },
    Date: new Proxy(Date, { construct: (real, args) => Reflect.construct(real, args.length > 0 ? args : [now()]) }),
  });
  Date.now = now;
  performance.now = () => scheduler.elapsed;
  timers.setTimeout = <T>(ms = 1, value?: T, { signal }: { signal?: AbortSignal } = {}) =>
    new Promise<T>((resolve, reject) => {
      const abort = (): void => reject(new DOMException("The operation was aborted", "AbortError"));
      if (signal?.aborted) return abort();
      signal?.addEventListener("abort", abort, { once: true });
      scheduler.after(ms, () => {
        signal?.removeEventListener("abort", abort);
        resolve(value as T);
      });
    });
  syncBuiltinESMExports();
}
