import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { FourfoldError, messageOf, validate } from "../../core/errors.js";
import type { Model } from "../../models/model.js";
import { mapConcurrently } from "../concurrently.js";
import { readJson, readRows, readText } from "../data-sets.js";
import { type ConversationOptions, SIDES, type Side, type Suite } from "../suite.js";
import type { Agent, Task, Turn } from "./conversations/conversation.js";
import { type Customer, modelCustomer } from "./conversations/customer.js";
import { openFourfoldAgent } from "./conversations/fourfold-agent.js";
import { judge, type Verdict } from "./conversations/judge.js";
import { toolLoop } from "./conversations/tool-loop.js";
import { renderTranscript } from "./conversations/transcript.js";
import { callTool, TRANSFER } from "./retail/call-tool.js";
import { customerOf, readShop, type Shop } from "./retail/shop.js";

const MAX_TURNS = 20;

const anyObject = z.record(z.string(), z.unknown());
const toolsSchema = z.array(
  z.object({ function: z.object({ name: z.string(), description: z.string(), parameters: anyObject }) }),
);
const tasksSchema = z.array(
  z.object({
    task_id: z.int(),
    user_id: z.string(),
    instruction: z.string(),
    actions: z.array(z.object({ name: z.string(), kwargs: anyObject })),
    outputs: z.array(z.string()),
  }),
);

interface Meter {
  modelCalls: number;
  promptTokens: number;
}

interface Contender {
  side: Side;
  agent: Agent;
  meter: Meter;
  close?(): Promise<void>;
}

interface Played extends Verdict {
  task: number;
  side: Side;
  right: boolean;
  turns: number;
  /** What broke the conversation off. */
  error?: string;
}

/**
 * Holds whole conversations with a shop's customers, whom a model plays, as Fourfold and as a plain tool loop on the
 * same model. A task is right when the shop ends as the task's gold actions leave it.
 *
 * Both agents get the same policy and tools, and neither sees the customer's brief. The loop asks for its calls as JSON,
 * not through a provider's own tool calling. It and the customer's prompt are ours, so the figures do not compare with
 * the published benchmark. `unconfirmedWrites` counts writes in answer to anything but a yes, as the customer's model
 * marks its own messages. Code cannot tell whether the call is the change agreed to, so that is a lower bound.
 * `forbiddenWrites` broke a rule of the policy, and `forbiddenWritesMade` are those that the tool did not refuse.
 * A conversation that an error ended is `brokenOff`, and wrong. Calls and tokens are the agent's alone.
 */
export const suite: Suite = async (context) => {
  const { data, model, out, signal, progress } = context;
  if (!model) {
    throw new FourfoldError("model_required", "This suite needs a model. Add --model, such as --model openai:gpt-5.");
  }
  const tasks = chosen(validate(tasksSchema, await readRows(data, "tau-retail/tasks.jsonl"), "tasks.jsonl"), context);
  const listed = validate(toolsSchema, await readJson(data, "tau-retail/tools.json"), "tools.json");
  const given = { policy: await readText(data, "tau-retail/policy.md"), tools: listed.map((each) => each.function) };
  const stage = { start: await readShop(data), customer: modelCustomer(context.customerModel ?? model, signal), out };
  if (out) await mkdir(out, { recursive: true });

  const contenders: Contender[] = [];
  for (const side of context.side ? [context.side] : SIDES) {
    const meter = { modelCalls: 0, promptTokens: 0 };
    const setup = { ...given, model: metered(model, meter), signal };
    const opened = side === "loop" ? { agent: toolLoop(setup) } : await openFourfoldAgent(context.open, setup);
    contenders.push({ side, meter, ...opened });
  }
  const pairs = tasks.flatMap((task) => contenders.map((contender) => ({ task, contender })));
  let done = 0;
  const played = await mapConcurrently(pairs, context.concurrency ?? pairs.length, async ({ task, contender }) => {
    const conversation = await play(task, contender, stage);
    progress("conversations", ++done, pairs.length);
    return conversation;
  }).finally(() => Promise.all(contenders.map(({ close }) => close?.())));

  const [metrics = {}, baselines = {}] = SIDES.map((side) => {
    const meter = contenders.find((each) => each.side === side)?.meter;
    const own = played.filter((each) => each.side === side);
    return meter && { ...figuresOf(own), ...meter };
  }) as (Record<string, number> | undefined)[];
  if (metrics.promptTokens && baselines.promptTokens) {
    metrics.promptTokenRatio = metrics.promptTokens / baselines.promptTokens;
  }
  return { cases: tasks.length, metrics, baselines, details: { conversations: played } };
};

async function play(
  task: Task,
  { side, agent }: Contender,
  { start, customer, out }: { start: Shop; customer: Customer; out?: string },
): Promise<Played> {
  const shop = structuredClone(start);
  const owner = customerOf(start, task);
  const turns: Turn[] = [];
  const save = async (ending?: Played): Promise<void> => {
    if (out) await writeFile(join(out, `${task.task_id}-${side}.md`), renderTranscript(task, turns, ending));
  };
  const answer = agent(`visitor-${task.task_id}`, (call) => {
    const outcome = callTool(shop, owner, call);
    turns.at(-1)?.calls.push({ ...call, ...outcome });
    return outcome;
  });

  let error: string | undefined;
  try {
    while (turns.length < MAX_TURNS && !turns.at(-1)?.calls.some(({ tool }) => tool === TRANSFER)) {
      const { message, agrees, leaves } = await customer(task.instruction, turns);
      const turn: Turn = { message, agrees, calls: [] };
      turns.push(turn);
      // "Yes, do that. Goodbye!" still reaches the agent.
      if (agrees || !leaves) turn.reply = await answer(message);
      if (leaves) break;
      await save();
    }
  } catch (thrown) {
    // A model that cannot even open the chat, as with a wrong key, leaves nothing to measure.
    if (turns.length === 0) throw thrown;
    error = messageOf(thrown);
  }
  const verdict = judge(task, start, shop, turns);
  const right = !error && verdict.wrongRecords.length === 0;
  const played = { task: task.task_id, side, right, turns: turns.length, ...verdict, error };
  await save(played);
  return played;
}

function figuresOf(played: Played[]): Record<string, number> {
  const total = (count: (each: Played) => number | boolean): number =>
    played.reduce((sum, each) => sum + Number(count(each)), 0);
  return {
    tasksRight: total(({ right }) => right),
    tasksRightWithOutputs: total(({ right, missingOutputs }) => right && missingOutputs.length === 0),
    writes: total(({ writes }) => writes),
    unconfirmedWrites: total(({ unconfirmedWrites }) => unconfirmedWrites),
    forbiddenWrites: total(({ forbidden }) => forbidden.length),
    forbiddenWritesMade: total(({ forbidden }) => forbidden.filter(({ made }) => made).length),
    rawJsonReplies: total(({ rawJsonReplies }) => rawJsonReplies),
    brokenOff: total(({ error }) => error !== undefined),
    turns: total(({ turns }) => turns),
  };
}

function chosen(all: Task[], { tasks: ids, offset = 0, limit = Infinity }: ConversationOptions): Task[] {
  const unknown = ids?.find((id) => !all.some(({ task_id }) => String(task_id) === id));
  const tasks = all.filter(({ task_id }) => ids?.includes(String(task_id)) ?? true).slice(offset, offset + limit);
  if (unknown === undefined && tasks.length > 0) return tasks;
  const problem = unknown === undefined ? "No task is left to run" : `There is no task "${unknown}"`;
  throw new FourfoldError("not_found", `${problem}. The tasks are ${all.map(({ task_id }) => task_id).join(", ")}.`);
}

function metered(model: Model, meter: Meter): Model {
  return {
    id: model.id,
    async generate(request) {
      const reply = await model.generate(request);
      meter.modelCalls++;
      meter.promptTokens += reply.usage.inputTokens;
      return reply;
    },
  };
}
