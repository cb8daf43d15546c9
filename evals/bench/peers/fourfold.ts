import { z } from "zod";
import { createFourfold, defineTool, defineWorkflow } from "../../../dist/index.js";
import { type Contender, STEP_NAMES, type StepWork } from "../contender.js";

/** A write as `defineTool` makes it by default: one that may not be repeated. */
export const contender: Contender = (url, work) => sixWrites(url, work, {});

/** Each step has its authority, schema, precondition and outcome checked, and all of it is signed into the log. */
export async function sixWrites(url: string, work: StepWork, traits: { idempotent?: true }): ReturnType<Contender> {
  const input = z.object({ id: z.string() });
  const tool = defineTool({
    name: "nothing",
    description: "Does nothing",
    effect: "write",
    ...traits,
    roles: ["bench"],
    input,
    run: ({ id }) => work(id),
  });
  const steps = STEP_NAMES.map((name) => ({
    name,
    tool,
    args: (context: { input: { id: string } }) => context.input,
    require: [{ name: "ready", check: () => true }],
    verify: () => true,
  }));
  const workflows = [defineWorkflow({ name: "six", description: "Six steps", input, steps })];
  const app = await createFourfold({ database: url, workflows, model: null, embeddings: null });
  const principal = { id: "bench", roles: ["bench"] };
  return async (id) => (await app.execute("six", { id }, { principal })).status === "completed";
}
