import { DBOS } from "@dbos-inc/dbos-sdk";
import { type Contender, STEP_NAMES } from "../contender.js";

export const contender: Contender = async (url, work) => {
  const six = async (id: string): Promise<boolean> => {
    for (const name of STEP_NAMES) await DBOS.runStep(async () => work(id), { name });
    return true;
  };
  const workflow = DBOS.registerWorkflow(six, { name: "six" });
  DBOS.setConfig({ name: "bench", systemDatabaseUrl: url, logLevel: "error" });
  await DBOS.launch();
  return workflow;
};
