import { z } from "zod";
import type { ModelRequest } from "../models/model.js";
import { defineTool } from "../workflows/tool.js";
import { createDesk } from "./desk.js";
import { call, plan } from "./scripted-planner.js";
import { scriptedReasoner } from "./scripted-reasoner.js";

export const POLICY = "Items may be returned within 30 days of delivery.";

/** One ordinary request for each pattern, with the world and the model's replies that it needs. */
export function fourPatterns() {
  const reasoner = scriptedReasoner((index) => ["18", "$18.00", "eighteen"][index % 3] ?? "");
  async function reply(request: ModelRequest) {
    switch (request.output?.name) {
      case "draft":
        return {
          claims: [{ text: "Items may be returned within 30 days.", quotes: [{ evidence: "e1", quote: POLICY }] }],
        };
      case "entailment":
        return { verdicts: [{ claim: 1, reason: "The quote says so.", verdict: "supported" }] };
      case "plans":
        return { plans: [plan(call("restock", { item: "sencha" }))] };
      case "report":
        return { claims: [] };
      case "input":
        return { input: { orderId: "1042" }, ambiguous: [] };
      default:
        return (await reasoner.generate(request)).text;
    }
  }

  const { workflows, effectsOn } = createDesk();
  const restocked: string[] = [];
  const restock = defineTool({
    name: "restock",
    description: "Order more of an item",
    effect: "write",
    input: z.object({ item: z.string() }),
    run: ({ item }) => ({ orders: restocked.push(item) }),
    undo: () => restocked.pop(),
  });

  return {
    ...{ reply, restock, restocked, effectsOn },
    options: { workflows, tools: [restock], goals: { restocked: () => restocked.length > 0 } },
    documents: [{ id: "returns", text: POLICY }],
    requests: {
      synthesizer: "What is the return window?",
      reasoner: "A hen lays 16 eggs a day and 7 are eaten. The rest sell at $2 each. How much is made a day?",
      planner: "Check which teas are running low, then restock sencha and update the stock list",
      executor: "refund order 1042",
    },
  };
}
