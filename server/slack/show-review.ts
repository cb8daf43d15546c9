import type { WebClient } from "@slack/web-api";
import { REVIEWER } from "../../core/principal.js";
import type { Review } from "../../core/review.js";
import type { AccessDeps } from "../../runtime/access/label.js";
import { reviewsShownTo } from "../../runtime/access/shown.js";
import { eventsOf } from "../../runtime/run/create-run.js";
import { readEvents } from "../../store/events.js";
import { listReviews } from "../../store/reviews.js";
import { refusalOf } from "./client.js";
import { type ReviewView, reviewMessage } from "./message.js";
import { channelFor, type SlackSettings } from "./options.js";
import type { Claim, Place } from "./outbox.js";

const VERBATIM = { mrkdwn: false, unfurl_links: false, unfurl_media: false };
const GONE = /^(?:message_not_found|channel_not_found|is_archived|cant_update_message|edit_window_closed)$/;
const UNFIT = /^(?:invalid_blocks|msg_blocks_too_long|msg_too_long)$/;
const CLOCK_SKEW_SECONDS = 300;

/** Brings Slack up to date with a review. Gives its message's place while there is more to come. */
export async function showReview(
  deps: AccessDeps,
  client: WebClient,
  slack: SlackSettings,
  { reviewId, posted, attempts }: Claim,
): Promise<Place | undefined> {
  const view = await viewOf(deps, slack, reviewId);
  if (!view) return undefined;
  const { review } = view;
  const channel = channelFor(slack, review.priority);
  const open = review.status === "open";
  const moved = open && posted !== null && posted.channel !== channel;
  if (moved) await update(client, posted, { ...view, moved });

  const known = moved ? null : posted;
  const place = known ?? (attempts > 1 ? await findPosted(client, channel, review) : undefined);
  if (place && (await update(client, place, view))) return open ? place : undefined;
  if (!open) return undefined;
  const { ts = "" } = await sendFitting(view, (message) =>
    client.chat.postMessage({ channel, ...message, ...VERBATIM }),
  );
  return { channel, ts };
}

/** A channel may see what a reviewer with its roles, and no runs, may see. */
async function viewOf(deps: AccessDeps, { roles = [] }: SlackSettings, id: string): Promise<ReviewView | undefined> {
  const [shown] = (await reviewsShownTo(deps, { id: "", roles: [REVIEWER, ...roles] }, { id, limit: 1 })).items;
  const review = shown ?? (await listReviews(deps.db, { id, limit: 1 })).items[0]?.review;
  if (!review) return undefined;
  const events = review.status === "open" ? [] : await readEvents(deps.db, review.runId);
  const logged = events.filter((event) => event.type !== "erased");
  const by = eventsOf(logged, "review.closed").find(({ reviewId }) => reviewId === id)?.verdict.by?.id;
  const isWhole = shown && !shown.withheld;
  return { review, by, withheld: isWhole ? undefined : "It is restricted to other roles, so it is not shown here." };
}

/** False if the message is gone. */
async function update(client: WebClient, place: Place, view: ReviewView): Promise<boolean> {
  try {
    await sendFitting(view, (message) => client.chat.update({ ...place, ...message }));
    return true;
  } catch (error) {
    if (GONE.test(refusalOf(error) ?? "")) return false;
    throw error;
  }
}

async function sendFitting<T>(
  view: ReviewView,
  send: (message: ReturnType<typeof reviewMessage>) => Promise<T>,
): Promise<T> {
  try {
    return await send(reviewMessage(view));
  } catch (error) {
    if (!UNFIT.test(refusalOf(error) ?? "")) throw error;
    return send(reviewMessage({ ...view, withheld: "Slack would not take its content, so it is not shown here." }));
  }
}

/** Slack has no idempotency keys, and an earlier post may have arrived though its answer did not. */
async function findPosted(client: WebClient, channel: string, review: Review): Promise<Place | undefined> {
  const oldest = String(Math.floor(Date.parse(review.createdAt) / 1000) - CLOCK_SKEW_SECONDS);
  try {
    const { messages = [] } = await client.conversations.history({ channel, oldest, limit: 200 });
    const ts = messages.find(({ blocks }) => blocks?.[0]?.block_id?.startsWith(`${review.id}:`))?.ts;
    return ts ? { channel, ts } : undefined;
  } catch (error) {
    // Without the right to look, a second message is better than none.
    if (refusalOf(error)) return undefined;
    throw error;
  }
}
