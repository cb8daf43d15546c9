import type { Queryable } from "../../store/database.js";
import { ratedRuns } from "./rated-runs.js";

/** One line of a fine-tuning file in the chat format. */
export interface TrainingExample {
  messages: { role: "user" | "assistant"; content: string }[];
}

/** The reasoner's completed runs that were called right and belonged with it, the newest for each prompt. */
export async function* trainingExamples(db: Queryable): AsyncGenerator<TrainingExample> {
  const seen = new Set<string>();
  for await (const { task, result, feedback } of ratedRuns(db, { pattern: "reasoner", verdict: "right" })) {
    const prompt = paragraphs([task.context, task.request, bullets(task.constraints)]);
    if (result.status !== "completed" || (feedback.pattern ?? "reasoner") !== "reasoner" || seen.has(prompt)) continue;
    seen.add(prompt);
    // A vote's answer is bare, and a model that is taught it without the steps learns to guess.
    const steps = result.reasoning?.method === "vote" ? bullets(result.reasoning.steps) : undefined;
    yield {
      messages: [
        { role: "user", content: prompt },
        { role: "assistant", content: paragraphs([steps, result.answer]) },
      ],
    };
  }
}

function bullets(items: string[] = []): string {
  return items.map((item) => `- ${item}`).join("\n");
}

function paragraphs(blocks: (string | undefined)[]): string {
  return blocks.filter(Boolean).join("\n\n");
}
