// For a reader who is waiting, the start of a draft goes through all its checks while the model writes the rest.
// Only the judge's verdicts are kept, so the answer itself is put together just as if nobody had been reading.
import { setTimeout as sleep } from "node:timers/promises";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { PatternRun } from "../graph.js";
import { answerSoFar } from "./answer.js";
import { checkDrafts } from "./check-claims.js";
import { mayIntroduce } from "./layout.js";
import { findDisputes } from "./reconcile.js";
import { isModelFault } from "./replies.js";
import { type Draft, evidenceOf, type Judged, type State } from "./state.js";
import { withRows } from "./tables/look-up.js";

/** The first claim is judged alone, and each later batch waits to be this many times the last: 1, 3, 9, 27. */
const GROWTH = 3;
/** A reply that ends this soon has come in one piece, and is judged in one call. */
const GRACE_MS = 20;

type Written = Pick<State, "pieces" | "gaps">;

export interface EarlyCheck {
  /** Takes the draft as far as it has been written. Absent when nobody is reading. */
  take?(written: Written): void;
  /** Begins no more checks, and gives the verdicts so far. With `abandon`, it does not wait for the judge. */
  finish(options?: { abandon: boolean }): Promise<Judged>;
}

export function checkEarly(corpus: Corpus, state: State, run: PatternRun): EarlyCheck {
  const key = `early:${state.rounds}`;
  // A typed answer is all or nothing.
  if (!run.preview?.isWanted() || run.task.output) return { finish: () => logged({}, key, run) };

  const abandoned = new AbortController();
  const evidence = evidenceOf(state.lookups, run);
  let latest: Written = { pieces: [], gaps: [] };
  let judged: Judged = {};
  let [batches, claimsChecked, isOver] = [0, 0, false];
  let working: Promise<void> | undefined;
  let fault: unknown;

  const isDue = (): boolean => !isOver && claimsIn(checkable(latest.pieces)) - claimsChecked >= GROWTH ** batches;

  /** False once there is a repair to come or a conflict to tell of, since either may change what follows. */
  async function checkAndShow({ gaps, ...written }: Written): Promise<boolean> {
    const pieces = checkable(written.pieces);
    const batch = `${key}:${++batches}`;
    claimsChecked = claimsIn(pieces);
    const before = { findings: [], wording: [], judged };
    const checked = await checkDrafts(
      pieces,
      { pieces, evidence },
      before,
      `entailment:${batch}`,
      run,
      abandoned.signal,
    );
    judged = checked.judged;

    const firstFailure = checked.failed[0]?.order ?? Infinity;
    const sound = checkable(pieces.filter(({ order }) => order < firstFailure));
    const findings = checked.findings
      .filter((finding) => sound.some(({ order }) => order === finding.order))
      .map((finding) => withRows(finding, state.lookups, run));
    const { disputes } = await findDisputes(corpus, { findings, lookups: state.lookups }, `cross-check:${batch}`, run);
    if (disputes.length > 0 || abandoned.signal.aborted || run.signal.aborted) return false;
    run.preview?.show(answerSoFar({ ...state, pieces: sound, findings, wording: checked.wording, gaps }, run));
    return checked.failed.length === 0;
  }

  async function work(): Promise<void> {
    try {
      await sleep(GRACE_MS);
      while (isDue()) isOver = !(await checkAndShow(latest)) || isOver;
    } catch (error) {
      // What the judge failed to do here, it is asked again with the rest.
      if (!isModelFault(error, run) && !abandoned.signal.aborted) fault = error;
      isOver = true;
    }
    working = undefined;
  }

  return {
    take(written) {
      latest = written;
      if (isDue()) working ??= work();
    },
    async finish(options) {
      isOver = true;
      if (options?.abandon) abandoned.abort();
      await working;
      if (fault) throw fault;
      return logged(judged, key, run);
    },
  };
}

/** The longest start of a draft that waits for nothing further on: no premise, nothing to introduce, no other side. */
function checkable(pieces: Draft[]): Draft[] {
  const disputed = pieces.findIndex(({ dispute }) => dispute);
  for (let count = disputed < 0 ? pieces.length : disputed; count > 0; count--) {
    const start = pieces.slice(0, count);
    const last = start.at(-1)?.order ?? 0;
    const hasPremises = start.every(({ premises = [] }) => premises.every((order) => order <= last));
    if (hasPremises && !mayIntroduce(start)) return start;
  }
  return [];
}

function claimsIn(pieces: Draft[]): number {
  return pieces.filter(({ role }) => !role).length;
}

/** When a batch was judged depends on the clock, so a replay reads the verdicts. A run that had none logs nothing. */
async function logged(judged: Judged, batch: string, run: PatternRun): Promise<Judged> {
  const key = `judged:${batch}`;
  const isInLog = (run.recording ?? run.events("observed")).some(
    (each) => each.type === "observed" && each.key === key,
  );
  return isInLog || Object.keys(judged).length > 0 ? run.observe(key, () => judged) : judged;
}
