import { setTimeout as sleep } from "node:timers/promises";
import type { WebClient } from "@slack/web-api";
import type { AccessDeps } from "../../runtime/access/label.js";
import { logFault } from "../observability/log.js";
import type { ServerContext } from "../route.js";
import { refusalOf, slackClient } from "./client.js";
import type { SlackSettings } from "./options.js";
import { addOpenReviews, claimNext, forget, markShown, postpone } from "./outbox.js";
import { showReview } from "./show-review.js";

const POLL_SECONDS = 1;
const LONGEST_WAIT_SECONDS = 60;

/** Keeps Slack in step with the reviews until the server or the app closes. Any number of servers share the work. */
export async function deliverReviews({ services, draining }: ServerContext, slack: SlackSettings): Promise<void> {
  const { work } = services;
  const stop = AbortSignal.any([draining, work.closing]);
  let client: WebClient | undefined;
  while (!stop.aborted) {
    let pause = POLL_SECONDS;
    try {
      client ??= await slackClient(slack);
      if (!stop.aborted) await work.track(deliverDue(services, client, slack, stop));
    } catch (error) {
      logFault(error, { source: "slack" });
      pause = Object(error).retryAfter ?? pause;
    }
    await sleep(pause * 1000, undefined, { signal: stop, ref: false }).catch(() => {});
  }
}

async function deliverDue(deps: AccessDeps, client: WebClient, slack: SlackSettings, stop: AbortSignal): Promise<void> {
  const { db } = deps;
  await addOpenReviews(db);
  while (!stop.aborted) {
    const claim = await claimNext(db);
    if (!claim) return;
    try {
      const place = await showReview(deps, client, slack, claim);
      await (place ? markShown(db, claim, place) : forget(db, claim));
    } catch (error) {
      await postpone(db, claim, Object(error).retryAfter ?? Math.min(2 ** (claim.attempts - 1), LONGEST_WAIT_SECONDS));
      // A refusal may concern one channel, and must not hold up the others. An outage or a rate limit ends the round.
      if (!refusalOf(error)) throw error;
      logFault(error, { source: "slack", reviewId: claim.reviewId });
    }
  }
}
