import { createHmac, timingSafeEqual } from "node:crypto";
import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import { decisionSchema } from "../../runtime/api/reviews.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import type { Delivery } from "../../runtime/triggers/signatures.js";
import { outsiderSchema } from "../access/outsider.js";
import { parseJson } from "../http/body.js";
import { isFault, problemOf } from "../http/problem.js";
import { logFault } from "../observability/log.js";
import { slackClient } from "./client.js";
import { escaped, plain } from "./message.js";
import type { SlackSettings } from "./options.js";

/** The age of a click in Slack. An older one gets 401. @limit HTTP */
const TOLERANCE_SECONDS = 300;

const clickSchema = z.object({
  type: z.literal("block_actions"),
  user: z.object({ id: z.string(), team_id: z.string().optional() }),
  channel: z.object({ id: z.string() }),
  actions: z.tuple([
    z.object({ action_id: decisionSchema.shape.decision, value: z.string().regex(/^[\w-]{1,100}:\d+$/) }),
  ]),
});
export type Click = z.infer<typeof clickSchema>;

/** Checks that Slack sent this just now. Undefined for anything of Slack's that is not one of our buttons. */
export function readClick({ signingSecret }: SlackSettings, { body, headers }: Delivery): Click | undefined {
  const timestamp = headers.get("X-Slack-Request-Timestamp") ?? "";
  const given = Buffer.from(headers.get("X-Slack-Signature") ?? "");
  const digest = createHmac("sha256", signingSecret).update(`v0:${timestamp}:`).update(body).digest("hex");
  const expected = Buffer.from(`v0=${digest}`);
  const fresh = Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS;
  if (!fresh || given.length !== expected.length || !timingSafeEqual(given, expected)) {
    throw new FourfoldError("unauthenticated", "The signature is missing, wrong or too old. Check the signing secret.");
  }
  const payload = new URLSearchParams(Buffer.from(body).toString()).get("payload");
  return payload === null ? undefined : clickSchema.safeParse(parseJson(Buffer.from(payload))).data;
}

/** Decides the review. If that fails, only the one who clicked is told. The delivery updates the message. */
export async function actOnClick(app: Fourfold, slack: SlackSettings, click: Click, requestId: string): Promise<void> {
  try {
    await decide(app, slack, click);
  } catch (error) {
    if (isFault(error)) logFault(error, { requestId });
    const text = escaped(problemOf(error).detail);
    const reply = { channel: click.channel.id, user: click.user.id, text };
    await slackClient(slack)
      .then(({ chat }) => chat.postEphemeral({ ...reply, blocks: [{ type: "section", text: plain(text) }] }))
      .catch((unsent) => logFault(unsent, { source: "slack", requestId }));
  }
}

async function decide(app: Fourfold, slack: SlackSettings, { user, actions: [action] }: Click): Promise<void> {
  const principal = await principalOf(slack, user);
  const [reviewId = "", escalations] = action.value.split(":");
  const decision = action.action_id;
  // Of the three, only an escalation would count again if the click were repeated.
  if (decision === "escalate" && (await app.review(reviewId, { principal })).escalations !== Number(escalations)) {
    throw new FourfoldError("already_decided", "This review has been escalated since that message was shown.");
  }
  await app.decide(reviewId, { decision, principal });
}

async function principalOf({ users }: SlackSettings, { id, team_id: teamId }: Click["user"]): Promise<Principal> {
  const found = typeof users === "function" ? await users({ id, teamId }) : Object.hasOwn(users, id) && users[id];
  if (found) return validate(outsiderSchema, found, "principal from slack.users", "invalid_config");
  throw new FourfoldError("forbidden", `Fourfold does not know you. Ask its operator to add ${id} to slack.users.`);
}
