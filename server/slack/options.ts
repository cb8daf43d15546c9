import { z } from "zod";
import type { Principal } from "../../core/principal.js";
import { PRIORITIES, type Priority } from "../../core/review.js";
import { outsiderSchema } from "../access/outsider.js";

type FindPrincipal = (user: {
  id: string;
  teamId?: string;
}) => Principal | null | undefined | Promise<Principal | null | undefined>;

export interface SlackOptions {
  /** The bot's token. It may be read straight from the environment: a missing one is refused at start. */
  token: string | undefined;
  /** From the Slack app's settings. Clicks are checked with it. */
  signingSecret: string | undefined;
  /**
   * Channel ids by priority: `low`, and optionally `medium`, `high` and `urgent`. One that is left out takes the
   * nearest below.
   */
  channels: { low: string } & Partial<Record<Priority, string>>;
  /** Roles that everyone in those channels holds, besides `reviewer`. What needs another is not posted. */
  roles?: string[];
  /** Principals by Slack member id. Anyone else's click is refused. */
  users: Record<string, Principal> | FindPrincipal;
  /** Default: "https://slack.com/api/". */
  apiUrl?: string;
}

const secret = z.string({ error: "is missing. Copy it from the Slack app's settings" }).trim().min(1);
const CHANNEL_ID = "must be a channel's id, such as C0123456789";
const channel = z.string({ error: CHANNEL_ID }).regex(/^[CDG][A-Z0-9]+$/, CHANNEL_ID);

export const slackOptionsSchema = z.strictObject({
  token: secret,
  signingSecret: secret,
  channels: z.strictObject({
    low: channel,
    medium: channel.optional(),
    high: channel.optional(),
    urgent: channel.optional(),
  }),
  roles: z.array(z.string().min(1)).optional(),
  users: z.union(
    [z.custom<FindPrincipal>((given) => typeof given === "function"), z.record(z.string(), outsiderSchema)],
    {
      error:
        'must be a function, or { U0123456789: { id, roles } } with ids that do not begin with "local:" or "trigger:"',
    },
  ),
  apiUrl: z.url({ protocol: /^https?$/ }).optional(),
} satisfies Record<keyof SlackOptions, z.ZodType>);

export type SlackSettings = z.output<typeof slackOptionsSchema>;

export function channelFor({ channels }: SlackSettings, priority: Priority): string {
  const upToIt = PRIORITIES.slice(0, PRIORITIES.indexOf(priority) + 1);
  return upToIt.map((each) => channels[each]).findLast(Boolean) ?? channels.low;
}
