import { z } from "zod";

export const checkSchema = z.object({
  name: z.string(),
  kind: z.enum(["authority", "schema", "precondition", "rule", "consent", "approval", "verification"]),
  passed: z.boolean(),
  detail: z.string().optional(),
  message: z.string().optional().describe("What a condition that failed has to say to the requester."),
});
export type Check = z.infer<typeof checkSchema>;
