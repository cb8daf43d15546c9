// The built package as a user sets it up, with every limit at its default.
import { setTimeout as sleep } from "node:timers/promises";
import { createFourfold, defineTool, defineWorkflow, type Model, retrieverSource, type Tool } from "fourfold";
import { createServer } from "fourfold/server";
import { z } from "zod";

export const WEBHOOK_KEY = Buffer.from("the webhook's secret");
export const SLACK_SECRET = "the signing secret";

/** What the tools, the source and the model do next. */
export const script = {
  output: (): unknown => ({}),
  records: (_query: string): string[] => [],
  reply: (_output: string): unknown => ({ claims: [], verdicts: [] }),
  prompts: [] as string[],
};

const waitSchema = z.looseObject({ toolMs: z.number().default(0), checkMs: z.number().default(0) });
export const tool = (more: Partial<Tool> = {}): Tool =>
  defineTool({ name: "look", description: "Look", effect: "read", input: waitSchema, run: () => ({}), ...more });
const look = tool({ retries: 0, run: (input) => sleep(Object(input).toolMs).then(() => script.output()) });

const workflow = (name: string, used: Tool) =>
  defineWorkflow({
    name,
    description: name,
    input: waitSchema,
    answer: ({ results }) => String(results.look),
    steps: [
      {
        name: "look",
        tool: used,
        args: ({ input }) => input,
        require: [{ name: "waits", check: ({ input }) => sleep(input.checkMs, true) }],
      },
    ],
  });

const retriever = {
  async invoke(query: string) {
    await sleep(Number(/wait (\d+)/.exec(query)?.[1] ?? 0));
    return script.records(query).map((pageContent) => ({ pageContent }));
  },
};

const model: Model = {
  id: "scripted:limits",
  async generate({ output, messages }) {
    script.prompts.push(String(messages[0]?.content));
    const usage = { inputTokens: 1, cachedTokens: 0, outputTokens: 1 };
    return { text: JSON.stringify(script.reply(output?.name ?? "")), stop: "end", usage };
  },
};

export const app = await createFourfold({
  database: process.argv[2],
  model,
  tools: [look],
  workflows: [workflow("look", look), workflow("flaky", { ...look, name: "flaky" })],
  sources: [retrieverSource({ name: "archive", description: "Old notes", retriever })],
  triggers: [{ name: "hook", on: { webhook: "standard", secret: WEBHOOK_KEY.toString("base64") }, workflow: "look" }],
});

export const url = await createServer(app, {
  port: 0,
  slack: { token: "unused", signingSecret: SLACK_SECRET, channels: { low: "C1" }, users: {}, apiUrl: process.argv[3] },
}).listen();
