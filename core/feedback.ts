import { z } from "zod";
import { patternSchema } from "./route.js";

export const feedbackSchema = z.strictObject({
  verdict: z.enum(["right", "wrong"]).optional().describe("Whether the run did what was wanted."),
  pattern: patternSchema.optional().describe("The pattern that the request should have gone to."),
  workflow: z.string().min(1).max(256).optional().describe("The workflow that the request should have gone to."),
  answer: z.string().trim().min(1).max(4000).optional().describe("What a right answer says, in a few words."),
  documents: z
    .array(z.string().min(1).max(500))
    .min(1)
    .max(20)
    .optional()
    .describe("Ids of the documents that hold it."),
  note: z.string().max(4000).optional().describe("Anything else, for whoever reads the feedback."),
});
export type Feedback = z.infer<typeof feedbackSchema>;
