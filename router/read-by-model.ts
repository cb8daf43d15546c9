import { messageOf, mustPassThrough } from "../core/errors.js";
import { canonicalJson } from "../core/json.js";
import { CONFIDENT_MATCH, type Pattern, type Route } from "../core/route.js";
import { type Memory, type Task, transcript } from "../core/task.js";
import type { Reading, Routing } from "../core/turn.js";
import { unsourcedFigure } from "../evidence/check/unsourced-figure.js";
import type { RunModel } from "../models/model.js";
import type { Classified } from "./fallback/classify.js";
import { compound, ordersWrite } from "./fallback/route-by-rules.js";
import type { Lesson } from "./lessons.js";
import {
  type Destination,
  type ModelReading,
  type Offer,
  readingPrompt,
  readingSchema,
  readingSystem,
} from "./prompts.js";

/** Tasks in one message, with a model. With more, none is begun and the user is told. @limit Requests */
const MAX_TASKS = 10;
const MAX_REPLY = 4000;
/** A model gives no probability. Whether a write waits for a yes is in `Reading.doubted`. */
const MODEL_CONFIDENCE = 0.9;

const NO_TASK: Route = {
  pattern: "synthesizer",
  confidence: MODEL_CONFIDENCE,
  reason: "The model found no task in it.",
};
const TOO_MANY = `I can take on ${MAX_TASKS} things at once, so I have begun none of these. Please ask for fewer at a time.`;

type ReadTask = ModelReading["tasks"][number];

const ROUTES: Record<Destination, Pick<Route, "pattern" | "reason">> = {
  workflow: { pattern: "executor", reason: "The model read it as a request for the workflow" },
  action: { pattern: "planner", reason: "The model read it as an action that takes the tools." },
  lookup: { pattern: "planner", reason: "The model read it as a question for the tools." },
  documents: { pattern: "synthesizer", reason: "The model read it as a matter for the documents." },
  reasoning: { pattern: "reasoner", reason: "The model read it as a call for reasoning, advice or ideas." },
};

export interface Message {
  task: Pick<Task, "request" | "context" | "audit">;
  memory?: Memory;
  offer: Offer;
  instructions?: string;
  today: Date;
  lesson?: Lesson;
  /** What the rules make of a text, and of the whole message. They can only make a write wait. */
  classify(text: string): Classified;
  byRules: Route;
}

/** One call reads the message in its conversation. If it fails, this gives why, and the rules' reading stands. */
export async function readByModel(model: RunModel, message: Message): Promise<Routing | string> {
  const { task, memory, offer } = message;
  const [system, prompt] = [
    readingSystem(offer, message.instructions),
    readingPrompt(task, memory, message.today, message.lesson),
  ];
  let read: ModelReading;
  try {
    read = await model.object({ key: "reading", system, prompt, schema: readingSchema(offer.destinations) });
  } catch (error) {
    if (mustPassThrough(error)) throw error;
    return messageOf(error);
  }
  const names = offer.workflows.map(({ name }) => name);
  if (read.tasks.some(({ to, workflow = "" }) => to === "workflow" && !names.includes(workflow)))
    return "It named a workflow that is not on offer.";

  const sources = [
    message.instructions,
    task.request,
    task.context,
    transcript(memory?.turns ?? []),
    message.today.toISOString().slice(0, 10),
  ];
  const known = [
    ...sources,
    ...[...offer.workflows, ...offer.tools, ...(offer.patterns ?? [])].map(({ description }) => description),
  ];
  const said = read.reply?.trim().slice(0, MAX_REPLY);
  const reply =
    said &&
    !unsourcedFigure(
      said,
      known.filter((text) => text !== undefined),
    )
      ? said
      : undefined;
  const language = languageOf(read.language);
  const decision = memory?.asked?.confirmation && read.answer;
  const base = { request: task.request, readBy: "model", decision } as const;

  const tasks = withOnePlan(read.tasks.filter((each) => decision !== "yes" || !isAskedAbout(each, memory)));
  if (tasks.length > MAX_TASKS) return { ...base, route: NO_TASK, reading: { language }, noTask: { reply: TOO_MANY } };
  const shared = { language, note: tasks.length === 1 ? reply : undefined, doubted: decision === "yes" || undefined };
  const parts = tasks.map((each) => partOf(each, message, shared, tasks));
  const [first] = parts;
  if (!first) {
    const drops = read.answer === "no" && memory?.pending !== undefined;
    if (!reply && !decision && !drops) return "It found neither a task nor a reply that could be given.";
    return { ...base, route: NO_TASK, reading: { language }, noTask: { reply, byModel: true, asks: read.asks, drops } };
  }
  if (parts.length > 1) {
    const route = compound(
      parts.map((part) => ({ ...part.route, request: part.request })),
      first.route,
    );
    return { ...base, route, reading: { language }, partReadings: parts.map(({ reading }) => reading) };
  }
  // Only a search needs the request reworded. Whatever else takes it reads the user's own words, in the conversation.
  const isFollowUp = first.route.pattern !== "planner" && (memory?.turns.length ?? 0) > 0;
  return { ...base, ...first, request: isFollowUp ? first.request : task.request };
}

/** A model may give what a yes agrees to as a task as well. */
function isAskedAbout({ to, workflow, input = {} }: ReadTask, { pending }: Partial<Memory> = {}): boolean {
  return to === "workflow" && pending?.workflow === workflow && canonicalJson(pending?.input) === canonicalJson(input);
}

/** The agent sees the whole message and calls workflows itself, so all that acts beside it is one plan. */
function withOnePlan(tasks: ReadTask[]): ReadTask[] {
  const acting = tasks.filter(({ to }) => routeOf(to).pattern === "planner" || to === "workflow");
  if (acting.length < 2 || acting.every(({ to }) => to === "workflow")) return tasks;
  const to = acting.every((each) => each.to === "lookup") ? "lookup" : "action";
  const plan = {
    to,
    request: acting.map(({ request }) => request).join("\n"),
    usesEarlier: acting[0]?.usesEarlier,
  } as const;
  return tasks.flatMap((task) => (task === acting[0] ? [plan] : acting.includes(task) ? [] : [task]));
}

function partOf(
  { to, workflow, input = {}, plain, usesEarlier, request: reworded }: ReadTask,
  { task, memory, byRules, classify }: Message,
  base: Reading,
  tasks: ReadTask[],
): { route: Route; request: string; reading: Reading } {
  const count = tasks.length;
  const { pattern, reason } = routeOf(to);
  const request = reworded.trim() || task.request;
  const reading = { ...base, usesEarlier, orders: to === "action" };
  if (to === "action" && task.audit) {
    const route = {
      pattern: "executor",
      confidence: MODEL_CONFIDENCE,
      reason: "It is an audited action with no workflow, so a person decides.",
    } as const;
    return { route, request, reading };
  }
  const runnerUp = byRules.pattern === pattern && byRules.workflow === workflow ? byRules.runnerUp : choiceOf(byRules);
  const route = { pattern, confidence: MODEL_CONFIDENCE, reason, runnerUp };
  if (to !== "workflow") return { route, request, reading };

  // A write goes ahead unconfirmed only on the requester's own words, never on the model's rewording of them.
  const ordered = (byRules.parts ?? (count === 1 ? [{ ...byRules, request: task.request }] : [])).filter(
    (part) => part.workflow === workflow && part.confidence >= CONFIDENT_MATCH,
  );
  const [own] =
    ordered.length > 1
      ? ordered.filter((part) => Object.values(input).every((value) => part.request.includes(String(value))))
      : ordered;
  // One order backs one write, however many tasks the model makes of it.
  const alike = tasks.filter((each) => each.workflow === workflow).map((each) => canonicalJson(each.input ?? {}));
  const isRepeated = alike.length > Math.min(ordered.length, new Set(alike).size);
  const doubted = base.doubted || !plain || !own || isRepeated || base.note !== undefined;
  const orders = memory?.pending?.workflow !== workflow || ordersWrite(classify(task.request));
  return {
    route: { ...route, workflow, reason: `${reason} ${workflow}.` },
    request: count > 1 && own ? own.request : request,
    reading: { ...reading, input, orders, doubted },
  };
}

function routeOf(to: Destination): Pick<Route, "pattern" | "reason"> {
  const builtIn = Object.hasOwn(ROUTES, to) ? ROUTES[to] : undefined;
  return builtIn ?? { pattern: to as Pattern, reason: `The model read it as a request for the pattern ${to}.` };
}

function choiceOf({ pattern, workflow, confidence }: Route): Route["runnerUp"] {
  return { pattern, workflow, confidence: Math.min(confidence, 1 - MODEL_CONFIDENCE) };
}

/** The tag goes into a later prompt, so it must be a tag and nothing more. */
function languageOf(tag: string): string {
  try {
    return Intl.DisplayNames.supportedLocalesOf(tag.trim())[0] ?? "en";
  } catch {
    return "en";
  }
}
