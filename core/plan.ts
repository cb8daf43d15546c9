import { z } from "zod";

const planNodeSchema = z.object({
  id: z.string(),
  parent: z.string().optional(),
  tool: z.string(),
  args: z.unknown(),
  status: z.enum(["chosen", "open", "pruned"]),
  reason: z.string().optional(),
});

/** The planner's search tree, with the branches that it pruned. */
export const planSchema = z.object({ tree: z.array(planNodeSchema) });
export type Plan = z.infer<typeof planSchema>;

export type PlanEvent = { type: "plan.chosen"; plan: Plan };
