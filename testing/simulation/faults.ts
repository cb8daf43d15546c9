import type { Invariant } from "./history.js";

/** A fault, as the edit that puts it into the product. The edit is made in the bundle, never on disk. */
export interface Fault {
  file: string;
  mended: string;
  faulty: string;
  /** It counts as caught only when one of these is the first to break. */
  breaks: Invariant[];
}

/** Faults that the product once had. */
const MENDED: Record<string, Fault> = {
  "converted-twice": {
    file: "workflows/guard/parse-args.ts",
    mended: "if (converted.length === 0) return",
    faulty: "return",
    breaks: ["value"],
  },
  "types-lost": {
    file: "core/typed-json.ts",
    mended: "const places = types.flatMap(",
    faulty: "const places = [].flatMap(",
    breaks: ["value", "truth"],
  },
  "error-after-write": {
    file: "workflows/guard/doubt.ts",
    mended: "export function leavesDoubt(",
    faulty: "export const leavesDoubt = () => false; function unused(",
    breaks: ["truth", "once"],
  },
  "turns-overlap": {
    file: "runtime/run/recall-conversation.ts",
    mended: "await conversations.takeTurn(",
    faulty: "void (",
    breaks: ["once", "truth"],
  },
  "late-outcome-dropped": {
    file: "runtime/run/execute-run.ts",
    mended: "followUp(deps, { ...late, runId: journal.runId })",
    faulty: "{}",
    breaks: ["truth"],
  },
  "late-outcome-lost-in-outage": {
    file: "runtime/run/record-late-outcome.ts",
    mended: "|| closing.aborted) throw error",
    faulty: "|| true) throw error",
    breaks: ["truth"],
  },
  "yes-before-the-question": {
    file: "runtime/run/answer-confirmation.ts",
    mended: "(!verdict || isEarly)",
    faulty: "!verdict",
    breaks: ["consent"],
  },
  "old-worker-takes-run": {
    file: "runtime/queue/worker.ts",
    mended: "if (lack) return leave(",
    faulty: "if (false) return leave(",
    breaks: ["version"],
  },
  "wording-is-identity": {
    file: "workflows/identity.ts",
    mended: "metadata: z.registry(),",
    faulty: "",
    breaks: ["version"],
  },
  "originator-approves": {
    file: "runtime/api/reviews.ts",
    mended: " && principal.id !== originator",
    faulty: "",
    breaks: ["authority"],
  },
};

/** Faults that it never had, which show that the other invariants can fail too. */
const INVENTED: Record<string, Fault> = {
  "intent-not-committed": {
    file: "workflows/guard/call-once.ts",
    mended: 'if (tool.effect === "write") await run.commit();',
    faulty: "",
    breaks: ["once", "truth"],
  },
  "not-checked-after-approval": {
    file: "workflows/guard/authorize-call.ts",
    mended: "await checkOnce(run, call, progress, breakers, judged)",
    faulty: '{ ...judged, status: "planned" }',
    breaks: ["authority"],
  },
  "edit-unseen-by-rules": {
    file: "agents/check-edit.ts",
    mended: "invocation && (await amendInput(",
    faulty: "false && (await amendInput(",
    breaks: ["value", "authority"],
  },
  "when-ignored": {
    file: "workflows/guard/check-call.ts",
    mended: "if (call.when && !approved)",
    faulty: "if (false)",
    breaks: ["consent"],
  },
  "consent-assumed": {
    file: "workflows/guard/consent.ts",
    mended: 'name: "the requester agreed to this call", passed }',
    faulty: 'name: "the requester agreed to this call", passed: true }',
    breaks: ["consent"],
  },
  "no-read-as-yes": {
    file: "router/decision.ts",
    mended: "return plainly ?? (",
    faulty: 'return plainly === "no" ? "yes" : plainly ?? (',
    breaks: ["consent"],
  },
  "model-trusted": {
    file: "agents/executor/settle-input.ts",
    mended: "const unconfirmed = workflow.writes",
    faulty: "const unconfirmed = reading?.input ? false : workflow.writes",
    breaks: ["consent"],
  },
  "earlier-undo-forgotten": {
    file: "runtime/undo/past-writes.ts",
    mended: "const tried = attempts.get(key) ?? [];",
    faulty: "const tried = [];",
    breaks: ["once"],
  },
  "undone-earliest-first": {
    file: "runtime/undo/take-back.ts",
    mended: "task.writes.filter(isDue).reverse()",
    faulty: "task.writes.filter(isDue)",
    breaks: ["order"],
  },
  "requester-undoes": {
    file: "runtime/undo/survey.ts",
    mended: "found && isAllowed(principal, [UNDOER])",
    faulty: "found",
    breaks: ["authority"],
  },
  "branches-not-awaited": {
    file: "agents/steps/take-together.ts",
    mended: "await Promise.all(Array.from(",
    faulty: "if (list.length && lanes) await Promise.race(Array.from(",
    breaks: ["truth", "order"],
  },
  "doubt-left-in-a-branch": {
    file: "agents/steps/take-workflow.ts",
    mended: "if (doubt) return { steps, review: doubt };",
    faulty:
      'if (doubt) return { steps: steps.filter(({ status }) => status !== "unknown"), stop: stopFor({ code: "tool_failed", message: "" }, "failed") };',
    breaks: ["truth"],
  },
  "early-message-lost": {
    file: "store/waits.ts",
    mended: "if (message) await tx.query(TAKE_EARLY",
    faulty: "if (false) await tx.query(TAKE_EARLY",
    breaks: ["progress"],
  },
  "anyone-wakes": {
    file: "runtime/triggers/wake.ts",
    mended: "return isAdmin(principal) ||",
    faulty: "return true ||",
    breaks: ["authority"],
  },
  "waits-end-at-once": {
    file: "store/waits.ts",
    mended: "if (!wait?.isDue) return undefined;",
    faulty: "",
    breaks: ["order", "progress"],
  },
  "leases-never-lapse": {
    file: "store/leases.ts",
    mended: "lease_until < now()",
    faulty: "false",
    breaks: ["progress"],
  },
  "chain-restarts-on-resume": {
    file: "store/journal.ts",
    mended: "head as hash",
    faulty: "'' as hash",
    breaks: ["log"],
  },
};

export const FAULTS: Record<string, Fault> = { ...MENDED, ...INVENTED };
