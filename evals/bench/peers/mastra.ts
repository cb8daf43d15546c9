import { Mastra } from "@mastra/core";
import { createStep, createWorkflow } from "@mastra/core/workflows";
import { PostgresStore } from "@mastra/pg";
import { z } from "zod";
import { type Contender, STEP_NAMES } from "../contender.js";

export const contender: Contender = async (url, work) => {
  const schemas = { inputSchema: z.object({ id: z.string() }), outputSchema: z.object({ id: z.string() }) };
  let workflow = createWorkflow({ id: "six", ...schemas });
  for (const id of STEP_NAMES)
    workflow = workflow.then(createStep({ id, ...schemas, execute: async ({ inputData }) => work(inputData.id) }));
  const storage = new PostgresStore({ id: "bench", connectionString: url });
  const mastra = new Mastra({ workflows: { six: workflow.commit() }, storage, logger: false });
  return async (id) => {
    const run = await mastra.getWorkflow("six").createRun();
    return (await run.start({ inputData: { id } })).status === "success";
  };
};
