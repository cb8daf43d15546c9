import type { Certainty } from "../../core/certainty.js";
import { describeError, FourfoldError } from "../../core/errors.js";
import type { Claim } from "../../core/evidence.js";
import type { Result, Status, Usage } from "../../core/result.js";
import type { Pattern } from "../../core/route.js";
import { checkClaim } from "../../evidence/check/check-claim.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { mapConcurrently } from "../concurrently.js";
import type { Case, Labels } from "./case.js";
import { type Check, grade } from "./grade.js";
import type { Recording } from "./recording.js";

export interface CaseResult {
  id: string;
  line: number;
  request: string;
  labels: Labels;
  /** Null for a case with no labels. */
  passed: boolean | null;
  checks: Check[];
  status: Status;
  answer: string;
  /** These four are absent where the case could not be run. */
  pattern?: Pattern;
  compound?: boolean;
  certainty?: Certainty;
  usage?: Usage;
  /** The synthesizer's claims. */
  claims: { text: string; supported: boolean }[];
  error?: { code: string; message: string };
}

export interface RunOptions {
  concurrency?: number;
  /** Sends every case there, past the router. */
  pattern?: Pattern;
  signal?: AbortSignal;
  progress?(label: string, done: number, total: number): void;
}

const DEFAULT_CONCURRENCY = 4;

/** Results are in the order of the file. The cases of one conversation run in that order too. */
export async function runCases(
  app: Fourfold,
  cases: Case[],
  recording: Recording,
  options: RunOptions,
): Promise<CaseResult[]> {
  const { concurrency = DEFAULT_CONCURRENCY, signal, progress } = options;
  const threads = new Map<unknown, Case[]>();
  for (const each of cases) {
    const key = each.options.conversationId ?? each;
    threads.set(key, [...(threads.get(key) ?? []), each]);
  }
  const results = new Map<Case, CaseResult>();
  await mapConcurrently([...threads.values()], concurrency, async (thread) => {
    for (const each of thread) {
      if (signal?.aborted) return;
      results.set(each, await runCase(app, each, recording, options));
      progress?.("cases", results.size, cases.length);
    }
  });
  if (signal?.aborted) throw new FourfoldError("cancelled", `Stopped after ${results.size} of ${cases.length} cases.`);
  return cases.flatMap((each) => results.get(each) ?? []);
}

async function runCase(
  app: Fourfold,
  each: Case,
  recording: Recording,
  { pattern, signal }: RunOptions,
): Promise<CaseResult> {
  const { id, line, request, options } = each;
  // A route that was dictated is not the router's to get right.
  const labels = pattern ? { ...each.labels, pattern: undefined } : each.labels;
  const graded = (result?: Result): Pick<CaseResult, "id" | "line" | "request" | "labels" | "passed" | "checks"> => {
    const checks = grade(labels, result);
    return {
      id,
      line,
      request,
      labels,
      passed: checks.length > 0 ? checks.every(({ passed }) => passed) : null,
      checks,
    };
  };
  try {
    // A signal of its own, or Node would warn of a leak once many cases listen to the one.
    const asked = { ...options, pattern, signal: signal && AbortSignal.any([signal]) };
    const result = await recording.during(id, () => app.ask(request, asked));
    const { status, answer, certainty, usage, error, parts } = result;
    const claims: CaseResult["claims"] = [];
    for (const claim of (parts ?? [result]).flatMap((part) => (part.pattern === "synthesizer" ? part.claims : []))) {
      claims.push({ text: claim.text, supported: await isSupported(app, claim) });
    }
    return {
      ...graded(result),
      status,
      answer,
      pattern: result.pattern,
      compound: parts !== undefined,
      certainty,
      usage,
      claims,
      error,
    };
  } catch (thrown) {
    const error = describeError(thrown);
    return { ...graded(), status: "failed", answer: error.message, claims: [], error };
  }
}

/** Every quote stands where it is said to, and the quotes bear the claim out with no model's help. */
async function isSupported(app: Fourfold, { text, citations }: Claim): Promise<boolean> {
  for (const { documentId, version, start, end, quote } of citations) {
    const cited = await app.document(documentId, { version }).catch(() => undefined);
    if (cited?.text.slice(start, end) !== quote) return false;
  }
  const context = citations.flatMap(({ title = "", location = "" }) => [title, location]).join("\n");
  return (
    citations.length > 0 &&
    checkClaim(
      text,
      citations.map(({ quote }) => quote),
      { context },
    ).supported
  );
}
