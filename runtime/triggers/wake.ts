// The part of publishing that is for the runs that wait.
import { describeIssues, FourfoldError } from "../../core/errors.js";
import { isAdmin, type Principal } from "../../core/principal.js";
import { listenersOf, withNested } from "../../workflows/flow.js";
import { listenerId } from "../../workflows/identity.js";
import type { WaitFor } from "../../workflows/step-kinds.js";
import type { Settings } from "../options.js";

type Config = Pick<Settings, "workflows" | "triggers">;

/** The `waitFor` steps on a topic. */
export function listenersOn({ workflows }: Config, topic: string): WaitFor[] {
  return workflows
    .flatMap(withNested)
    .flatMap(listenersOf)
    .filter((each) => each.topic === topic);
}

export function mayWake({ triggers }: Config, principal: Principal, { topic, publishers }: WaitFor): boolean {
  const roles =
    publishers ?? triggers.flatMap(({ on }) => ("topic" in on && on.topic === topic && on.publishers) || []);
  return isAdmin(principal) || roles.some((role) => principal.roles.includes(role));
}

/** The ids of the listeners whose schemas take the message. Throws if there are some, and none does. */
export async function accepting(listeners: WaitFor[], topic: string, message: unknown): Promise<string[]> {
  const parsed = await Promise.all(listeners.map(({ schema }) => schema?.safeParseAsync(message)));
  const names = listeners.filter((_, at) => !parsed[at]?.error).map(listenerId);
  const error = parsed[0]?.error;
  if (names.length > 0 || !error) return names;
  throw new FourfoldError("invalid_input", `Invalid message for the topic "${topic}": ${describeIssues(error)}`);
}
