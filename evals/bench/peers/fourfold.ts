import { z } from "zod";
import { createFourfold, defineTool, defineWorkflow } from "../../../dist/index.js";
import { type Contender, STEP_NAMES } from "../contender.js";

/** Each step has its authority, schema, precondition and outcome checked, and all of it is signed into the log. */
export const contender: Contender = async (url) => {
  const input = z.object({ id: z.string() });
  const tool = defineTool({
    name: "nothing",
    description: "Does nothing",
    effect: "write",
    idempotent: true,
    roles: ["bench"],
    input,
    run: ({ id }) => ({ id }),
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
};
