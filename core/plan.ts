import { z } from "zod";

const planNodeSchema = z.object({
  id: z.string(),
  parent: z.string().optional().describe("A later round's plans hang from the last step that was taken."),
  round: z.int(),
  tool: z.string(),
  args: z.unknown().describe("As proposed: {{step1.id}} stands for part of an earlier output of the same round."),
  status: z.enum(["chosen", "open", "pruned"]).describe("An `open` node passed its checks, and was not needed."),
  score: z.number().describe("Of the best plan through this node, from 0 to 1."),
  reason: z.string().optional().describe("Why a plan was dropped at this node."),
  step: z.string().optional().describe("The key of the step that carried it out."),
});
export type PlanNode = z.infer<typeof planNodeSchema>;

export const planSchema = z.object({
  tree: z.array(planNodeSchema).describe("The search tree with its pruned branches, parents first."),
  checkedBy: z.enum(["goal", "criteria", "person"]).optional().describe("What confirmed that the goal was reached."),
});
export type Plan = z.infer<typeof planSchema>;

export type PlanEvent =
  /** The tree after each round's search, and after each turn to another branch. */
  | { type: "plan.searched"; round: number; plan: Plan; critique?: string }
  /** The planner gave a plan up, for this reason. */
  | { type: "plan.abandoned"; round: number; code: string; message: string };
