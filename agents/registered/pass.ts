// A user's graph keeps no checkpoints, since its state may hold anything. It makes a pass from its start each time that
// the run is taken up, and what it has asked for before is given back from the log.
import { EventEmitter, once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { Stop } from "../../workflows/rollback.js";
import { loggedCalls } from "./history.js";
import { createKeys, type Keys } from "./keys.js";

/** How long a registered pattern's graph has, after a wait or a crash, to come back to its earlier calls once a new write is due. Past it, the pattern counts as changed. @limit Workflows */
export const CATCH_UP_MS = 5000;

/** Why a pass begins nothing more. */
export interface Halt {
  /** The run can no longer be written, or its replay has diverged. */
  fault?: unknown;
  stop?: Stop;
  /** The graph did not come back to this call. */
  missed?: Step;
  /** A call waits for a person, or is only to be shown. */
  waits?: true;
}

export class Pass {
  readonly keys: Keys = createKeys();
  /** The ids of what it has taken into the ledger, and the model's words. */
  readonly evidence = new Set<string>();
  readonly generated: string[] = [];

  readonly #changes = new EventEmitter().setMaxListeners(0);
  readonly #over = new AbortController();
  readonly #unreached: Map<string, Step>;
  #halted?: Halt;
  #underWay = 0;

  constructor(run: Run) {
    this.#unreached = loggedCalls(run);
  }

  get signal(): AbortSignal {
    return this.#over.signal;
  }

  get halted(): Halt | undefined {
    return this.#halted;
  }

  /**
   * The first reason of each kind stands. It gives a promise that never settles, for the node that asked: an error
   * could be caught, or retried, and the graph would go on as if it had been refused.
   */
  halt(why: Halt = {}): Promise<never> {
    this.#halted = { ...why, ...this.#halted };
    this.#changes.emit("change");
    return new Promise(() => {});
  }

  reach(place: string): void {
    if (this.#unreached.delete(place)) this.#changes.emit("change");
  }

  /** The pass does not end while this work is under way. */
  async track<T>(work: () => Promise<T>): Promise<T> {
    this.#underWay++;
    try {
      return await work();
    } finally {
      this.#underWay--;
      this.#changes.emit("change");
    }
  }

  async untilHalted(ms?: number): Promise<void> {
    await this.#until(() => this.#halted !== undefined, ms);
  }

  /** A call that is new may be an old one with other arguments, so it waits until every old one has been asked for. */
  async catchUp(ms: number = CATCH_UP_MS): Promise<void> {
    await this.#until(() => this.#unreached.size === 0 || this.#halted?.stop !== undefined, ms);
    if (this.#halted?.stop) return;
    const missed = [...this.#unreached.values()].find(
      ({ effect, status }) => effect === "write" || status === "waiting",
    );
    this.#unreached.clear();
    if (missed) void this.halt({ missed });
  }

  /** Waits for what is under way, and for what its nodes ask for at once. */
  async settle(): Promise<void> {
    do {
      await this.#until(() => this.#underWay === 0);
      await nextTurn();
    } while (this.#underWay > 0);
  }

  end(): void {
    this.#over.abort();
  }

  async #until(isMet: () => boolean, ms?: number): Promise<void> {
    if (isMet()) return;
    let isLate = false;
    const giveUp = (): void => {
      isLate = true;
      this.#changes.emit("change");
    };
    const timer = ms === undefined ? undefined : setTimeout(giveUp, ms);
    while (!isMet() && !isLate) await once(this.#changes, "change");
    clearTimeout(timer);
  }
}
