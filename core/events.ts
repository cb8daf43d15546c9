import type { Claim, EvidenceEvent } from "./evidence.js";
import type { PlanEvent } from "./plan.js";
import type { ReasoningEvent } from "./reasoning.js";
import type { Result, Usage } from "./result.js";
import type { ReviewEvent } from "./review.js";
import type { Step, StepEvent } from "./step.js";
import type { QueueEvent, Task } from "./task.js";
import type { Routing } from "./turn.js";

/** A model was called, and gave this text or error. */
export interface ModelCalled {
  type: "model.called";
  key: string;
  model: string;
  /** The fingerprint of what was sent. The prompt itself follows from the rest of the log. */
  promptHash: string;
  text?: string;
  error?: { code: string; message: string };
  usage: Omit<Usage, "calls">;
}

/** The one event of a run of kind "erasure". It can never be erased itself, so it names nobody and quotes nothing. */
export interface ContentErased {
  type: "content.erased";
  scope: "principal" | "run" | "document" | "retention";
  /** With a retention period: runs that ended before this time were erased. */
  before?: string;
  entries: [runId: string, first: number, last: number][];
  /** Entries that only lost a name, with the hash of the content that each has now. */
  redacted?: [runId: string, seq: number, payloadHash: string][];
  /** The writes that a run which did not complete has left behind, or may have. */
  inEffect: { runId: string; tool: string; status: Step["status"] }[];
}

/** The one event of a run of kind "key". Whoever signs it vouches for what the lost key had signed by then. */
export interface KeyLost {
  type: "key.lost";
  keyId: string;
  /** Absent if the database never knew it. */
  publicKey?: string;
  /** How many entries and seals it signed, and the digest of their hashes. */
  signatures: number;
  digest: string;
}

/** `config` is the id of the config with which a process accepted the run, or took it up. */
export type EventBody =
  /** The run was accepted. `task` holds the request, its options and its principal. */
  | { type: "run.started"; task: Task; config?: string }
  /** A pattern was chosen. It comes again when one pattern hands over to another, and the last one counts. */
  | ({ type: "run.routed"; model?: string } & Routing)
  /** A process took the run up: after a decision, after a crash, or from the queue. */
  | { type: "run.resumed"; cause: "review" | "recovery" | "queue"; config?: string }
  /** The run waits, and holds no process. A stream ends here, with the Result so far. */
  | { type: "run.waiting"; result: Result }
  /** The run ended. A stream ends here, with the Result. */
  | { type: "run.ended"; result: Result }
  /** The pattern's graph entered a node. */
  | { type: "node.entered"; node: string }
  /** The run learnt something from outside, which is recorded for a replay. */
  | { type: "observed"; key: string; value?: unknown; error?: { code: string; message: string } }
  | ModelCalled
  | ContentErased
  | KeyLost
  | EvidenceEvent
  | StepEvent
  | ReasoningEvent
  | PlanEvent
  | ReviewEvent
  | QueueEvent;

export type EventOf<Type extends EventBody["type"]> = Extract<EventBody, { type: Type }>;

interface Envelope {
  runId: string;
  seq: number;
  at: string;
}

/** An entry of the audit log. */
export type LoggedEvent = Envelope & EventBody;

/** The log as it reads back: where content was erased, only the entry's place and type are left. */
export type StoredEvent =
  | LoggedEvent
  /** Stands for an entry whose content was erased. `was` is the type that it had. */
  | (Envelope & { type: "erased"; was: string });

/** What a stream yields: the log, and text deltas, which are never stored. */
export type RunEvent =
  | StoredEvent
  /**
   * A preview of the answer. It is not stored, and comes only from the process that drives the run. Checked sentences
   * that come ahead of the rest have `claims`, with their citations.
   */
  | { type: "text.delta"; runId: string; text: string; claims?: Claim[] };

export type TextDelta = Extract<RunEvent, { type: "text.delta" }>;
