import { z } from "zod";
import type { Result } from "../../core/result.js";
import { estimateInputTokens } from "../../models/estimate-tokens.js";
import type { ModelRequest } from "../../models/model.js";
import { createFourfold } from "../../runtime/fourfold.js";
import { startProvider } from "../../testing/provider.js";
import { quotingDraft, upholding } from "../../testing/quoting-model.js";
import { call, look, plan } from "../../testing/scripted-planner.js";
import { scriptedReasoner } from "../../testing/scripted-reasoner.js";
import { ordering, teaShop } from "../../testing/tea-shop.js";
import { totalOf } from "../../uncertainty/arithmetic.js";
import { helpCentre } from "./help-centre.js";
import { median, withDatabases } from "./measure.js";

const CONVERSATIONS = 21;
const SENTENCES = 4;

interface Turn {
  message: string;
  /** What the model makes of it, if it is asked. */
  reading: object;
  status?: Result["status"];
  /** It goes on from the turn before. Any other opens a conversation. */
  follows?: boolean;
}

/**
 * What a turn of each kind costs when the model makes no mistake, with a real help centre, five workflows and two tools.
 * Prompt tokens are the loopback provider's estimate, at four bytes each, without the output's schema. All are medians.
 */
export async function benchTurns(server: string, data: string): Promise<object> {
  const { documents, questions } = await helpCentre(data);
  const shop = teaShop();
  const tools = [shop.myOrders, shop.write("cancel_item", z.object({ orderId: z.string() }), { confirm: true })];
  let reading: object = {};
  // Counted at the provider, since a yes gives the Result, and so the usage, of the turn that asked.
  let prompts: number[] = [];
  const provider = await startProvider({
    reply(request) {
      prompts.push(estimateInputTokens(request));
      return replyTo(request, reading);
    },
  });

  return withDatabases(server, 1, async ([database]) => {
    const model = provider.model("anthropic");
    const app = await createFourfold({ database, model, embeddings: null, workflows: shop.workflows, tools });
    await app.ingest(documents);
    const costs = new Map<string, number[][]>();
    for (const question of questions.slice(0, CONVERSATIONS)) {
      let conversationId = "";
      for (const [kind, turn] of Object.entries(turnsAbout(question))) {
        if (!turn.follows) conversationId = crypto.randomUUID();
        [reading, prompts] = [turn.reading, []];
        const { status, answer, error } = await app.ask(turn.message, { conversationId });
        if (status !== (turn.status ?? "completed"))
          throw new Error(`The ${kind} ended as ${status}: ${error?.message ?? answer}`);
        costs.set(kind, [...(costs.get(kind) ?? []), prompts]);
      }
    }
    await app.close();
    const rows = [...costs].map(([kind, turns]) => [
      kind,
      {
        calls: median(turns.map(({ length }) => length)),
        fewestCalls: Math.min(...turns.map(({ length }) => length)),
        mostCalls: Math.max(...turns.map(({ length }) => length)),
        promptTokens: median(turns.map(totalOf)),
      },
    ]);
    return { documents: documents.length, ...Object.fromEntries(rows) };
  }).finally(() => provider.close());
}

function turnsAbout(question: string): Record<string, Turn> {
  const task = (request: string, to: string): object => ({ tasks: [{ request, to }] });
  const advice = `What would you advise a small shop to weigh up here? ${question}`;
  const cancelling = { tasks: [ordering("cancel_order", { orderId: "1042" })] };
  return {
    "first question": { message: question, reading: task(question, "documents") },
    "follow-up": { message: "Can you say more about that?", reading: task(question, "documents"), follows: true },
    advice: { message: advice, reading: task(advice, "reasoning"), follows: true },
    "plain reply": { message: "Thanks, that was helpful", reading: { reply: "You are welcome." }, follows: true },
    order: { message: "cancel order 1042", reading: cancelling },
    "order that asks first": {
      message: "I was hoping to cancel order 1042, I think",
      reading: { tasks: [ordering("cancel_order", { orderId: "1042" }, false)] },
      status: "needs_input",
    },
    "confirmation yes": { message: "yes", reading: { answer: "yes" }, follows: true },
    plan: {
      message: "Find my kettle order and cancel it",
      reading: task("Cancel the kettle order", "action"),
      status: "needs_input",
    },
    "yes to a plan": { message: "yes", reading: { answer: "yes" }, follows: true },
  };
}

async function replyTo(request: ModelRequest, reading: object): Promise<unknown> {
  switch (request.output?.name) {
    case "reading":
      return reading;
    case "draft":
    case "advice":
      return quotingDraft(request, SENTENCES);
    case "entailment":
      return upholding(request);
    case "plans": {
      const hasLooked = String(request.messages[0]?.content).includes("1042");
      return {
        writes: ["cancel_item"],
        criteria: [{ tool: "cancel_item" }],
        plans: [hasLooked ? plan(call("cancel_item", { orderId: "1042" })) : look(call("my_orders"))],
      };
    }
    case "report":
    case "repair":
      return { claims: [] };
    default:
      return (await scriptedReasoner(() => "Start small.", { decompose: { kind: "open" } }).generate(request)).text;
  }
}
