/** Why a run or a step stopped or waits, where nothing was thrown. Add one freely, and never rename one. */
export type OutcomeCode =
  // Input and consent
  /** No workflow that the principal may run fits the request. Name one, or add the request to its `examples`. */
  | "no_workflow"
  /** A workflow lacks a value, which `gaps` names. Send it as the conversation's next message. */
  | "missing_input"
  /** A value could be read in several ways. Say which is meant in the next message. */
  | "ambiguous_input"
  /** The request may not be an order for this workflow. Answer yes or no. */
  | "uncertain_match"
  /** The requester said no, so the call was not made. */
  | "declined"
  /** The requester did not answer within `confirmationMs`. Ask again. */
  | "confirmation_expired"
  // Checks
  /**
   * A call's arguments do not fit its tool's `input`. Mend the step's `args`, or describe the fields for the planner.
   */
  | "invalid_arguments"
  /** A condition in `require` did not hold, or `simulate` threw in a dry run. The step's checks say which. */
  | "precondition_failed"
  /** A rule of the step or of its tool refused the call. The step's checks say which. */
  | "rule_violated"
  /** The function that says whether a call needs approval threw or hung. Mend it. */
  | "approval_failed"
  /** A reviewer said no, and earlier writes were undone. The answer gives their reason. */
  | "review_rejected"
  /** Nobody decided within `review.expiresInMs`, and earlier writes were undone. Ask again. */
  | "review_expired"
  /** The call was made, and its `verify` did not give true, so it is undone. Look at the step's output. */
  | "verification_failed"
  // Calls
  /** The tool threw, and changed nothing. The message has what it threw. */
  | "tool_failed"
  /** The tool took longer than its `timeoutMs`. For a write, the outcome is then unknown. */
  | "tool_timeout"
  /** The tool has kept failing, and is given a rest. Mend what it calls, and try again shortly. */
  | "circuit_open"
  /** The tool's output fails its `output` schema, or is too large or not JSON. A write is undone. */
  | "invalid_output"
  /** A write may or may not have been made, and is never repeated. Decide its review, and give the tool a `lookup`. */
  | "unknown_outcome"
  /** A call answered after its run had gone on without it. Read the answer, and decide any review. */
  | "late_outcome"
  /** A tool lost its `undo`, or left the config, while a run was being undone. Put it back, and try again. */
  | "no_undo"
  /** An undo needs the call's output, which was never recorded. Undo it by hand. */
  | "output_lost"
  /**
   * A write has no `undo`, or its undo failed. The answer names it: undo it by hand, or approve the review to try
   * again.
   */
  | "still_in_effect"
  /** The workflow or tool changed while the run waited, and no longer fits its steps. Start it again. */
  | "definition_changed"
  /** The graph of one of your `patterns` threw, did not end, or gave no usable `answer`. The message says which. */
  | "pattern_failed"
  /** Every step was made, but the workflow's `answer` threw. Mend it, and do not run the workflow again. */
  | "answer_failed"
  // Plans
  /** The principal may use no tool. List some in `tools`, or grant their roles. */
  | "no_tools"
  /** The model found no way to the goal. Add a tool, or say more in the request. */
  | "no_plan"
  /** The plans named a tool that does not exist, or that the principal may not use. Add it, or grant its role. */
  | "unknown_tool"
  /** The plans had more steps than `planner.depth`. Raise it, or split the request. */
  | "plan_too_long"
  /** `planner.state` threw or hung. Mend it. */
  | "state_unavailable"
  /** The goal check threw or hung in a dry run. Let it handle a simulated state. */
  | "goal_check_failed"
  /** No plan reached the goal. `plan` shows what was tried. */
  | "goal_not_met"
  /** There was neither a goal check nor a criterion to test. Pass a `goal`. */
  | "goal_unverifiable"
  /** The plans held a write outside the request. Ask for that write, if you want it. */
  | "goal_drift"
  /** A step did not give what the rest of the plan relied on. Give its tool an `output` schema. */
  | "unexpected_output"
  /** The plans only repeated calls that had been made. Say more in the request, or add a tool. */
  | "loop_detected"
  /** The planner used up `planner.rounds`. Raise it, or split the request. */
  | "rounds_exceeded";
