import { z } from "zod";

const expectationSchema = z.object({
  field: z.string().optional().describe('A path in the output, such as "order.status". Without it, all of it.'),
  shows: z.string().optional().describe("A value that is there."),
  lacks: z.string().optional().describe("A value that is not there."),
});
export type Expectation = z.infer<typeof expectationSchema>;

const criterionSchema = z.object({
  tool: z.string(),
  args: z.record(z.string(), z.unknown()).optional().describe("Those arguments that the request already settles."),
  ...expectationSchema.shape,
});
export type Criterion = z.infer<typeof criterionSchema>;

const actionSchema = z.object({
  tool: z.string(),
  args: z.unknown().transform(asArguments),
  expect: expectationSchema.optional(),
});
export type Action = z.infer<typeof actionSchema>;

const candidateSchema = z.object({
  continues: z.int().optional().describe("The number of a dropped plan. Its good steps then come before these."),
  steps: z.array(actionSchema),
  finishes: z.boolean().describe("False if you must see the outputs before you can plan the rest."),
  confidence: z.number().min(0).max(1).describe("How likely the plan is to work as written."),
});
export type Candidate = z.infer<typeof candidateSchema>;

export const proposalSchema = z.object({
  critique: z.string().optional(),
  writes: z.array(z.string()).default([]),
  criteria: z.array(criterionSchema).default([]),
  plans: z.array(candidateSchema).default([]),
  question: z.string().optional(),
  obstacle: z.string().optional(),
  calculations: z.array(z.string()).optional(),
  reply: z.string().optional(),
});
export type Proposal = z.infer<typeof proposalSchema>;

export const reportSchema = z.object({
  claims: z
    .array(z.object({ quotes: z.array(z.object({ step: z.int(), quote: z.string() })), text: z.string() }))
    .default([]),
  calculations: z.array(z.string()).optional(),
  reply: z.string().optional(),
});
export type Report = z.infer<typeof reportSchema>;

/** Models often write arguments as a string of JSON, or give null for none. Neither is worth another round. */
function asArguments(args: unknown): unknown {
  if (typeof args !== "string" || !args.trimStart().startsWith("{")) return args ?? {};
  try {
    return JSON.parse(args);
  } catch {
    return args;
  }
}
