import { z } from "zod";
import type { Confirmation, Decision } from "./consent.js";
import { filterSchema } from "./labels.js";
import { outputSchema } from "./output.js";
import type { Principal } from "./principal.js";
import { type Pattern, patternSchema, type Route } from "./route.js";
import type { LateOutcome, PendingWorkflow, Step } from "./step.js";
import type { Reading } from "./turn.js";
import type { UndoTask } from "./undo.js";
import type { Question } from "./wait.js";

/** Characters of a request or a search query. A longer one is `invalid_input`. @limit Requests */
export const MAX_REQUEST_LENGTH = 32_000;
/** Characters of `context`, of `instructions`, and of a workflow's input. More is refused. @limit Requests */
export const MAX_CONTEXT_LENGTH = 200_000;

export const requestSchema = z
  .string({ error: "The request must be text." })
  .trim()
  .min(1, 'The request is empty. Ask something, such as "What is the return window?"')
  .max(MAX_REQUEST_LENGTH, `The request is over ${MAX_REQUEST_LENGTH} characters. Ingest long texts as documents.`);

export const budgetSchema = z.strictObject({
  calls: z.int().nonnegative().optional().describe("Model calls, failed ones and repairs included. Default: 60."),
  tokens: z
    .int()
    .nonnegative()
    .optional()
    .describe("Input and output tokens together. Parallel replies can together pass it. Default: 500,000."),
  ms: z
    .int()
    .positive()
    .max(86_400_000)
    .optional()
    .describe("Running time. Waiting for a person costs nothing. Default: 10 minutes."),
});
export type Budget = z.infer<typeof budgetSchema>;

/** The options of a request that are stored with its run. */
export const taskOptionsSchema = z.strictObject({
  pattern: patternSchema.optional().describe("Skip the router, and use this pattern."),
  conversationId: z.string().min(1).max(256).optional().describe("Go on in this conversation of the principal's."),
  replyTo: z
    .string()
    .min(1)
    .max(100)
    .optional()
    .describe("With `conversationId`: the `question.id` that this answers, and no other."),
  context: z.string().max(MAX_CONTEXT_LENGTH).optional().describe("Background, such as the state of the world."),
  constraints: z
    .array(z.string().max(2000))
    .max(50)
    .optional()
    .describe("What the model should respect. It is not evidence."),
  filter: filterSchema.optional(),
  audit: z.boolean().optional().describe("Allow only the executor and the synthesizer."),
  consequential: z.boolean().optional().describe("Send a reasoned answer of low certainty to review."),
  planOnly: z.boolean().optional().describe("Show what would be done, and do nothing."),
  goal: z.string().min(1).optional().describe("The name of a goal check in the config."),
  budget: budgetSchema.optional().describe("For this run. Over HTTP it cannot exceed the config's."),
  maxRisk: z.number().gt(0).lt(1).optional().describe("Answer only where the error rate is bounded by this."),
  output: outputSchema.optional().describe("The JSON Schema of an object or an array, to fill from the evidence."),
});
export type TaskOptions = z.infer<typeof taskOptionsSchema>;

/** What was asked, and by whom: the first event of every run. */
export interface Task extends TaskOptions {
  request: string;
  principal: Principal;
  /** Set by `execute`, which names the workflow and gives its input. */
  execute?: { workflow: string; input: unknown };
  /** Set where there is nothing to choose: by `execute`, and for a part of a compound request. */
  route?: Route;
  /** For a part: what the router made of it, and what the parts before it came to. */
  reading?: Reading;
  earlier?: Memory["turns"];
  /** Set by `confirm`, whose run is the turn that answers a confirmation. */
  confirms?: { id: string; decision: Decision };
  /** The compound run that this one is a part of. */
  parentId?: string;
  /** The goal check was a function, which only the process that was given it can call. */
  inlineGoal?: boolean;
  /** The conversation so far, where the client keeps it. */
  memory?: Memory;
  /** With `memory`: the turn whose reply the client sent back last. Its question is the one that is open. */
  follows?: string;
  /** It may be a client's own prompt about a chat, and not a person's word. A workflow asks first, and a plan is only shown. */
  aside?: boolean;
  /** Another agent's model wrote it, so its yes does not count for a call that has `confirm`. */
  relayed?: boolean;
  /** This run records a late outcome of another, which it contradicts, or which has yet to ask about the call. */
  late?: LateOutcome & { bearing?: "contradicts" | "undecided" };
  /** This run undoes another. */
  undo?: UndoTask;
  trigger?: {
    name: string;
    /** How many triggered runs led to this one, itself included. */
    depth: number;
    /** Who published the message or changed the state, of which this run may hold a copy. */
    from?: { principalId: string; runId?: string };
    /** The principal whose message or change began the chain. A webhook and a schedule have none. */
    originator?: string;
    /** The id of the event that began the chain, whose budget its runs share. */
    root?: string;
    /** The triggers of the runs that led to this one, the earliest first. */
    after?: string[];
  };
}

/** A run goes back to the queue, or is parked there as a dead letter until someone redrives it. */
export type QueueEvent =
  /** The run went back to the queue: to be tried again, by a redrive, or because its wait expired. */
  | { type: "run.queued"; cause: "retry"; error: { code: string; message: string }; delayMs: number }
  | { type: "run.queued"; cause: "redrive"; by: Principal }
  | { type: "run.queued"; cause: "expiry" }
  /** Workers gave the run up, and it is a dead letter. */
  | { type: "run.parked"; error: { code: string; message: string }; attempts: number };

/** Says whether the planner's goal holds: in the world, or, on a dry run, in the simulated `state`. */
export type GoalCheck = (context: {
  request: string;
  steps: Step[];
  simulated: boolean;
  state?: unknown;
}) => boolean | Promise<boolean>;

/** What a conversation remembers. */
export interface Memory {
  summary: string;
  turns: { request: string; answer: string }[];
  preferences: string[];
  pending?: PendingWorkflow;
  /** Set when the last turn ended in a question. */
  asked?: OpenQuestion;
  /** The open question of an `ask` step that a reply would be for. `isOneOfSeveral` if it could as well be for another. */
  question?: Question & { isOneOfSeveral?: boolean };
  /** What earlier turns read and changed, oldest first. */
  calls?: RememberedCall[];
  /** Earlier turns are left out, since the principal may no longer read them. */
  partial?: true;
}

export interface OpenQuestion {
  pattern: Pattern;
  code?: string;
  confirmation?: Confirmation;
  question?: Question;
}

export interface RememberedCall extends Pick<Step, "tool" | "effect" | "args" | "workflow"> {
  /** The same for one step, however many turns tell of it. */
  id: string;
  /** The start of its output, as text. */
  output?: string;
}

/** Turns as a model is shown them. */
export function transcript(turns: Memory["turns"]): string {
  return turns.map(({ request, answer }) => `User: ${request}\nAssistant: ${answer}`).join("\n\n");
}
