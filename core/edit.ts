import type { TypedJson, Types } from "./typed-json.js";

/** A workflow's input as its schema made it. */
export interface WorkflowInput {
  input: unknown;
  inputTypes?: Types;
  /** What the schema was given. Runs that were stored under schema 8 lack it. */
  given?: unknown;
}

/** Where a call that waits for approval stands, so that an edit can be checked before its run is resumed. */
export interface CallSite {
  place: string;
  /** Absent for a tool that a plan calls directly. `taken` holds the keys of the steps before it. */
  workflow?: WorkflowInput & { name: string; fingerprint: string; place: string; taken: string[] };
  /** In place of `workflow`, for a call that lies inside or after a step of another kind. */
  inner?: { workflow: string; fingerprint: string; path: number[]; scope: KeptScope };
}

/** What a step's functions are told, as the log can hold it. */
export interface KeptScope {
  input: TypedJson;
  results: Record<string, TypedJson>;
  item?: { value: TypedJson; index: number };
}

/** A reviewer's change to a call, after it has been parsed and checked. A run comes to each place once. */
export interface Edit {
  place: string;
  tool: string;
  /** The arguments that the review showed. */
  from: unknown;
  args: unknown;
  argTypes?: Types;
  /** The input that leads to these arguments. The rest of the workflow goes on with it. */
  amended?: WorkflowInput;
  /** An argument was changed that the input and the results do not show. */
  isOutsideInput?: true;
}
