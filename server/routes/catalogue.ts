import { z } from "zod";
import { pageOf, pageOptionsSchema } from "../../core/page.js";
import { patternSchema } from "../../core/route.js";
import type { Trigger, TriggerSource } from "../../runtime/triggers/trigger.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { pageSchema } from "../schemas.js";

const triggerSchema = z.object({
  name: z.string(),
  kind: z.enum(["webhook", "cron", "topic", "state"]),
  source: z.string().describe("The signature scheme, the schedule, the topic, or the scope and key."),
  workflow: z.string().optional().describe("Absent when it starts a request in plain language."),
  pattern: patternSchema.optional(),
  roles: z.array(z.string()),
});
type TriggerEntry = z.infer<typeof triggerSchema>;

const scopeSchema = z.object({ scope: z.string(), entries: z.int() });

export const catalogueRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/triggers",
    name: "listTriggers",
    summary: "List the triggers of the config, without their secrets.",
    access: "admin",
    response: pageSchema(triggerSchema),
    handle: ({ services }) => ({ items: services.settings.triggers.map(describeTrigger) }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/state",
    name: "listScopes",
    summary: "List the scopes of the shared state that hold entries.",
    access: "admin",
    query: pageOptionsSchema.strict(),
    response: pageSchema(scopeSchema),
    async handle({ services, query: { limit, cursor = "" } }) {
      const scopes = await services.db.query<z.infer<typeof scopeSchema>>(
        `select scope, count(*)::integer as entries from fourfold.state
         where scope > $1 and value is not null group by scope order by scope limit $2`,
        [cursor, limit + 1],
      );
      return pageOf(scopes, limit, ({ scope }) => scope);
    },
  }),
];

function describeTrigger({ name, on, workflow, pattern, roles = [] }: Trigger): TriggerEntry {
  return { name, ...describeSource(on), workflow, pattern, roles: [...roles] };
}

function describeSource(on: TriggerSource): Pick<TriggerEntry, "kind" | "source"> {
  if ("webhook" in on) return { kind: "webhook", source: typeof on.webhook === "string" ? on.webhook : "custom" };
  if ("cron" in on) return { kind: "cron", source: on.timezone ? `${on.cron} (${on.timezone})` : on.cron };
  if ("topic" in on) return { kind: "topic", source: on.topic };
  return { kind: "state", source: on.key ? `${on.state}/${on.key}` : on.state };
}
