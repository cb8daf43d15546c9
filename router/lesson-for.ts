import { isBuiltIn, type Pattern } from "../core/route.js";
import type { Memory } from "../core/task.js";
import type { Routing } from "../core/turn.js";
import type { RuleOptions } from "./fallback/route-by-rules.js";
import type { Lesson, Lessons } from "./lessons.js";
import type { Destination, Offer } from "./prompts.js";

interface Options extends RuleOptions {
  memory?: Memory;
  thorough?: boolean;
  lessons?(): Promise<Lessons | undefined>;
}

const NEEDS: Record<Pattern, Destination> = {
  executor: "workflow",
  planner: "lookup",
  synthesizer: "documents",
  reasoner: "reasoning",
};

/**
 * The lesson for a message that is one new task, if it leads where the principal may go. A run logs it, so that a
 * replay reads as the run did whatever has been adopted or erased since. A run that had none logs nothing.
 */
export async function lessonFor(byRules: Routing, offer: Offer, options: Options): Promise<Lesson | undefined> {
  const { memory, pattern, pending = memory?.pending, run, thorough } = options;
  const { request, route, noTask } = byRules;
  const isOffered = (name?: string): boolean => !name || offer.workflows.some((workflow) => workflow.name === name);
  // A refusal for want of a role stands, or a plan would be a way round it.
  if (pattern || pending || memory?.asked || noTask || route.parts || !isOffered(route.workflow)) return undefined;

  const key = thorough ? "lesson:again" : "lesson";
  const logged = (run?.recording ?? run?.events("observed"))?.find(
    (event) => event.type === "observed" && event.key === key,
  );
  if (logged?.type === "observed") return logged.value as Lesson;
  const lesson = run?.recording ? undefined : (await options.lessons?.())?.(request);
  const needs = lesson && (isBuiltIn(lesson.pattern) ? NEEDS[lesson.pattern] : lesson.pattern);
  if (!lesson || !needs || !offer.destinations.includes(needs) || !isOffered(lesson.workflow)) return undefined;
  return run ? run.observe(key, () => lesson) : lesson;
}
