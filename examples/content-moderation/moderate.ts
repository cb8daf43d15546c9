import { defineTool, defineWorkflow } from "fourfold";
import { z } from "zod";
import { assess, content } from "./assess.js";

const APPROVE_UP_TO = 0.05;
const REJECT_FROM = 0.95;

const submission = content.extend({ userId: z.string().min(1).max(200), platform: z.string().min(1).max(200) });
const assessed = submission.extend({ risk: z.number().nullable(), reasons: z.array(z.string()) });

/** Stores a submission under its run's id. A site shows only those whose status is "approved". */
const storeAs = <Input extends object>(name: string, status: string, input: z.ZodType<Input, Input>) =>
  defineTool({
    name,
    description: `Store a submission as ${status}`,
    effect: "write",
    idempotent: true,
    input,
    async run(fields, { state, runId }) {
      await state("submissions").set(runId, { ...fields, status });
      return { status };
    },
    undo: (_fields, _output, { state, runId }) => state("submissions").delete(runId),
  });

interface Assessment {
  risk: number | null;
  complete: boolean;
}

function verdictOn({ risk, complete }: Assessment): "approve" | "reject" | "review" {
  if (risk === null || !complete) return "review";
  if (risk <= APPROVE_UP_TO) return "approve";
  return risk >= REJECT_FROM ? "reject" : "review";
}

function priorityOf({ risk, complete }: Assessment): "low" | "medium" | "high" {
  if (risk !== null && risk >= 0.7) return "high";
  return risk === null || !complete || risk >= 0.5 ? "medium" : "low";
}

export const moderate = defineWorkflow({
  name: "moderate",
  description: "Moderate a submission of text, an image, or both",
  roles: ["platform"],
  input: submission.refine(({ text, imageUrl }) => text || imageUrl, "give text, imageUrl or both"),
  steps: [
    { name: "hold", tool: storeAs("hold_content", "pending", submission), args: ({ input }) => input },
    { name: "assess", tool: assess, args: ({ input }) => input },
    {
      name: "approve",
      tool: storeAs("approve_content", "approved", assessed),
      when: ({ results }) => verdictOn(results.assess) !== "reject",
      args: ({ input, results }) => ({ ...input, ...results.assess }),
      approval: ({ results }) => verdictOn(results.assess) === "review",
      review: { priority: ({ results }) => priorityOf(results.assess), onReject: "skip" },
    },
    {
      name: "reject",
      tool: storeAs("reject_content", "rejected", assessed),
      when: ({ results }) => !results.approve,
      args: ({ input, results }) => ({ ...input, ...results.assess }),
    },
  ],
  answer: ({ results }) => `The submission is ${(results.approve ?? results.reject).status}.`,
});
