import type { WebClient } from "@slack/web-api";
import type { SlackSettings } from "./options.js";

const TIMEOUT_MS = 10_000;

/** It makes each call once: trying again is the business of the delivery, which outlives the process. */
export async function slackClient({ token, apiUrl }: SlackSettings): Promise<WebClient> {
  const { WebClient, LogLevel } = await import("@slack/web-api");
  return new WebClient(token, {
    slackApiUrl: apiUrl,
    timeout: TIMEOUT_MS,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    logLevel: LogLevel.ERROR,
  });
}

/** Slack's own word for why it said no, such as "channel_not_found". Undefined when it gave no answer. */
export function refusalOf(error: unknown): string | undefined {
  return Object(error).data?.error;
}
