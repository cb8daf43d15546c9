import { createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { afterFile } from "./database.js";
import { until } from "./queue.js";

interface Block {
  type: string;
  text?: { type: string; text: string };
  elements?: { action_id?: string; value?: string }[];
}

export interface SlackMessage {
  channel: string;
  ts: string;
  text: string;
  blocks: Block[];
}

/** An HTTP status, one of Slack's errors, or a post that is stored and never acknowledged. */
type Fault = number | { error: string } | "lose the answer";

/** A loopback server that speaks Slack's Web API, and holds messages to its documented limits. */
export async function startSlack() {
  const [token, signingSecret] = ["xoxb-loopback-token", "the signing secret"];
  const messages: SlackMessage[] = [];
  const ephemerals: { user: string; text: string }[] = [];
  const faults: Fault[] = [];

  function answer(method: string, { channel = "", ts, text = "", user = "", ...rest }: Record<string, string>): object {
    const blocks: Block[] = JSON.parse(rest.blocks ?? "[]");
    const fits = ({ type, text }: Block) =>
      !text || (text.text && text.text.length <= (type === "header" ? 150 : 3000));
    if (blocks.length > 50 || !blocks.every(fits)) return { error: "invalid_blocks" };
    const inChannel = messages.filter((message) => message.channel === channel);
    if (method === "conversations.history") return { messages: inChannel };
    if (method === "chat.postEphemeral") ephemerals.push({ user, text });
    if (method === "chat.postMessage") {
      const posted = { channel, ts: `1700000000.${messages.length + 100_000}`, text, blocks };
      messages.push(posted);
      return posted;
    }
    if (method !== "chat.update") return {};
    const found = inChannel.find((message) => message.ts === ts);
    return found ? Object.assign(found, { text, blocks }) : { error: "message_not_found" };
  }

  const server = createServer(async (request, response) => {
    const fields = Object.fromEntries(new URLSearchParams(await text(request)));
    const fault = request.headers.authorization === `Bearer ${token}` ? faults.shift() : { error: "invalid_auth" };
    if (typeof fault === "number") return response.writeHead(fault, { "Retry-After": "1" }).end();
    const body = typeof fault === "object" ? fault : answer(request.url?.slice(1) ?? "", fields);
    if (fault === "lose the answer") return response.destroy();
    return response.end(JSON.stringify({ ok: !("error" in body), ...body }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  afterFile(() => server.close().closeAllConnections());

  const about = (id: string) => messages.filter(({ blocks }) => JSON.stringify(blocks).includes(id));
  const signed = (body: string, { secret = signingSecret, at = Date.now() } = {}) => {
    const timestamp = String(Math.floor(at / 1000));
    const signature = `v0=${createHmac("sha256", secret).update(`v0:${timestamp}:${body}`).digest("hex")}`;
    const headers = { "X-Slack-Request-Timestamp": timestamp, "X-Slack-Signature": signature };
    return { method: "POST", body, headers: { ...headers, "Content-Type": "application/x-www-form-urlencoded" } };
  };
  return {
    options: { token, signingSecret, apiUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` },
    ...{ ephemerals, faults, about, signed },
    /** Waits for a message that names this review or run, and whose headline matches. */
    shown: (id: string, headline = /needed/) => until(() => about(id).find(({ text }) => headline.test(text))),
    /** What Slack sends when a member presses one of a message's buttons. */
    click({ channel, blocks }: SlackMessage, button: string, user: string) {
      const actions = blocks.at(-1)?.elements?.filter(({ action_id }) => action_id === button);
      const payload = { type: "block_actions", user: { id: user, team_id: "T1" }, channel: { id: channel }, actions };
      return signed(new URLSearchParams({ payload: JSON.stringify(payload) }).toString());
    },
  };
}
