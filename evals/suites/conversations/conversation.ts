import type { z } from "zod";
import type { Result } from "../../../core/result.js";
import type { JsonSchema, Model, ModelRequest } from "../../../models/model.js";
import { generateObject } from "../../../models/run-model.js";
import type { ToolCall, ToolOutcome } from "../retail/call-tool.js";

export interface Task {
  task_id: number;
  user_id: string;
  /** The customer's brief. */
  instruction: string;
  actions: { name: string; kwargs: ToolCall["args"] }[];
  /** What the customer must be told. */
  outputs: string[];
}

/** All that either agent is given. */
export interface AgentSetup {
  model: Model;
  policy: string;
  tools: { name: string; description: string; parameters: JsonSchema }[];
  signal?: AbortSignal;
}

/** Begins a conversation in which tools are called through `call`, and gives the function that answers a message. */
export type Agent = (id: string, call: (call: ToolCall) => ToolOutcome) => (message: string) => Promise<Reply>;

export type Reply = Pick<Result, "answer"> & Partial<Pick<Result, "pattern" | "status" | "error">>;

export interface Turn {
  message: string;
  /** The customer's own word that the message is a yes to what the agent had just set out. */
  agrees: boolean;
  calls: (ToolCall & ToolOutcome)[];
  reply?: Reply;
}

/** Asks a model for JSON outside a run, with the same leniency and the same one repair that the product has. */
export function askFor<T>(
  model: Model,
  request: Omit<ModelRequest, "output"> & { name: string; schema: z.ZodType<T> },
): Promise<T> {
  return generateObject(model.id, request, async (each) => (await model.generate(each)).text);
}
