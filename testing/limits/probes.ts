import { createHmac } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import {
  type AskOptions,
  createFourfold,
  defineWorkflow,
  type Fourfold,
  type FourfoldOptions,
  type Result,
} from "fourfold";
import { z } from "zod";
import { app, SLACK_SECRET, script, tool, url, WEBHOOK_KEY } from "./subject.js";

const text = (length: number): string => "x".repeat(length);
/** Three bytes a character, and too varied to compress: the most that an index must hold. */
const wide = (length: number): string =>
  String.fromCharCode(...Array.from({ length }, (_, at) => 0x4e00 + ((at * at * 7919) % 20_000)));
const list = (length: number): string[] => Array.from({ length }, (_, index) => `item${index}`);
const nested = (levels: number): unknown => JSON.parse(`${'{"a":'.repeat(levels)}0${"}".repeat(levels)}`);
/** A value whose JSON has this many characters. */
const json = (length: number): unknown => ({ a: text(length - '{"a":""}'.length) });
const secondsAgo = (seconds: number): string => String(Math.round(Date.now() / 1000 - seconds));

const SYNTHESIZER = { pattern: "synthesizer" } as const;
const OPEN_QUESTION = "Which is the better kettle for a small office?";
const LISTING = {
  name: "show_orders",
  description: "Show orders",
  examples: ["show orders 1, 2"],
  input: z.object({ orderIds: z.array(z.string()) }),
  steps: [{ name: "look", tool: tool(), args: () => ({}) }],
};
const PARTS = ["What is the return window?", "Should we open a second shop?"];

const ended = ({ status, error }: Result): string => error?.code ?? status;
const sum = async (options: AskOptions) => ended(await app.ask("2 + 2", { ...SYNTHESIZER, ...options }));
const execute = async (input: unknown, workflow = "look") => ended(await app.execute(workflow, input));
const feedback = async (given: Parameters<Fourfold["feedback"]>[1]) =>
  app.feedback((await app.execute("look")).runId, given);

async function ingest(input: Parameters<Fourfold["ingest"]>[0][number]): Promise<string> {
  return (await app.ingest([input])).failed[0]?.code ?? "stored";
}

function send(path: string, body: unknown, headers = {}): Promise<Response> {
  const sent = typeof body === "string" ? body : JSON.stringify(body);
  return fetch(url + path, { method: "POST", body: sent, headers: { "Content-Type": "application/json", ...headers } });
}

async function post(path: string, body: unknown, headers = {}): Promise<string> {
  const response = await send(path, body, headers);
  await response.arrayBuffer();
  return String(response.status);
}

/** Sends a request in two pieces, with a pause between them. */
async function postSlowly(first: string, pauseMs: number, rest: string): Promise<string> {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
  socket.write(`POST /v1/search HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n${first}`);
  const timer = setTimeout(() => socket.write(rest), pauseMs);
  const [reply] = await once(socket, "data");
  clearTimeout(timer);
  socket.destroy();
  return String(reply).split(" ")[1] ?? "";
}

function returning(output: unknown): Promise<string> {
  script.output = () => output;
  return execute({});
}

/** Whether the model was shown the last word of what the source gave. */
async function shownFromSource(records: string[]): Promise<string> {
  script.records = () => records;
  await app.ask("What do the notes say?", SYNTHESIZER);
  return shownLastWord();
}

function shownLastWord(): string {
  return script.prompts.some((prompt) => prompt.includes("lastword")) ? "read" : "left out";
}

/** Whether the model is told of a preference in a later conversation. */
async function shownAfterStating(id: string, statement: string): Promise<string> {
  const options = { principal: { id, roles: [] }, pattern: "reasoner" } as const;
  await app.ask(statement, { ...options, conversationId: "first", budget: { calls: 0 } });
  await app.ask(OPEN_QUESTION, { ...options, conversationId: "second" });
  return shownLastWord();
}

async function opening(options: FourfoldOptions): Promise<void> {
  await (await createFourfold({ database: process.argv[2], ...options })).close();
}

async function planning(rounds: unknown[]): Promise<Result> {
  script.reply = (output) => (output === "plans" ? (rounds.shift() ?? { plans: [] }) : { claims: [] });
  return app.ask("Look into it.", { pattern: "planner", goal: () => true });
}
const round = (ids: string[], finishes: boolean) => ({
  plans: [{ steps: ids.map((id) => ({ tool: "look", args: { id } })), finishes, confidence: 0.8 }],
});

/** Each uses the product at one size, and says how that went. Giving nothing, or no text, counts as "ok". */
export const PROBES = {
  request: async (size) =>
    ended(
      await app.ask(
        "Why? "
          .repeat(size)
          .slice(0, size - 1)
          .concat("?"),
        SYNTHESIZER,
      ),
    ),
  context: (size) => sum({ context: text(size) }),
  constraints: (size) => sum({ constraints: list(size) }),
  constraint: (size) => sum({ constraints: [text(size)] }),
  "conversation id": (size) => sum({ conversationId: wide(size), principal: { id: wide(256), roles: [] } }),
  "idempotency key": (size) => sum({ idempotencyKey: wide(size), principal: { id: wide(256), roles: [] } }),
  "principal id": (size) => sum({ principal: { id: wide(size), roles: [] } }),
  roles: (size) => sum({ principal: { id: "a", roles: list(size) } }),
  role: (size) => sum({ principal: { id: "a", roles: [text(size)] } }),
  "budget.ms": (size) => sum({ budget: { ms: size } }),
  page: (size) => app.runs({ limit: size }),
  hits: (size) => app.search("kettle", { limit: size }),
  query: (size) => app.search(text(size)),
  async "query that is read"(size) {
    await app.ingest([{ id: "seven", text: "7" }]);
    return (await app.search("7".padStart(size, "-").replace("-7", " 7"))).length > 0 ? "read" : "left out";
  },
  async "query terms"(size) {
    const words = Array.from({ length: 65 }, (_, at) => String(70_000 + at));
    await app.ingest(words.map((word) => ({ id: `only-${word}`, title: "Code", text: word })));
    return `${(await app.search(words.slice(0, size).join(" "), { limit: 100 })).length} found`;
  },
  async "compound parts"(size) {
    const { parts } = await app.route(Array.from({ length: size }, (_, id) => PARTS[id % 2]).join(" "));
    return parts ? "split" : "whole";
  },
  async arithmetic(size) {
    return ended(await app.ask("1+1".padEnd(size, "0"), SYNTHESIZER));
  },
  power: async (size) => ended(await app.ask(`2 ^ ${size}`, SYNTHESIZER)),
  "source records": (size) => shownFromSource([...list(size - 1), "lastword"]),
  "source record": (size) => shownFromSource([" lastword".padStart(size, "x ")]),
  async "lookups in a round"(size) {
    const lookups = list(size).map((input) => ({ to: "archive", input }));
    script.reply = () => ({ claims: [], lookups: lookups.splice(0) });
    script.records = (query) => (query === `item${size - 1}` ? ["lastword"] : []);
    await app.ask("What do the notes say?", SYNTHESIZER);
    return shownLastWord();
  },
  async claims(size) {
    const claims = list(size).map((id) => ({ text: id, quotes: [{ evidence: "e1", quote: "invented" }] }));
    script.reply = (output) => ({ claims: output === "draft" ? claims : [] });
    return `${(await app.ask("What do the notes say?", SYNTHESIZER)).removed?.length} checked`;
  },
  async "remembered text"(size) {
    const options = { conversationId: `turn-${size}`, pattern: "reasoner" } as const;
    await app.ask("lastword".padStart(size, "x "), { ...options, budget: { calls: 0 } });
    await app.ask(OPEN_QUESTION, options);
    return shownLastWord();
  },
  preferences: (size) =>
    shownAfterStating(`many-${size}`, ["lastword", ...list(size - 1)].map((id) => `I prefer ${id}.`).join(" ")),
  preference: (size) => shownAfterStating(`long-${size}`, `${"I prefer lastword ".padEnd(size - 1, "x")}.`),
  async questions(size) {
    const asked = new Set<string>();
    script.records = (query) => {
      asked.add(query);
      return [];
    };
    await app.ask(
      list(size)
        .map((id) => `Where is ${id}?`)
        .join(" "),
      SYNTHESIZER,
    );
    return `${asked.size} looked up`;
  },
  evidence: (size) =>
    shownFromSource([...list(15).map((id) => id.padEnd(3000, " x")), "lastword".padEnd(size - 45_000, " x")]),
  "source name": (size) => opening({ sources: [{ name: text(size), description: "Notes", read: async () => [] }] }),
  async "source time"(size) {
    const { gaps } = await app.ask(`What do the notes say after a wait ${size}?`, SYNTHESIZER);
    return gaps?.some((gap) => gap.includes("No answer within")) ? "left out" : "read";
  },

  "workflow input": (size) => execute(json(size)),
  "workflow input depth": (size) => execute(nested(size)),
  "tool output": (size) => returning(json(size)),
  "tool output depth": (size) => returning(nested(size)),
  async "workflow answer"(size) {
    script.output = () => text(size);
    return `${(await app.execute("look")).answer.length} kept`;
  },
  "tool time": (size) => execute({ toolMs: size }),
  "check time": (size) => execute({ checkMs: size }),
  "tool name": async (size) => tool({ name: text(size) }),
  "step name": async (size) =>
    defineWorkflow({ ...LISTING, steps: [{ name: text(size), tool: tool(), args: () => ({}) }] }),
  async "list in a request"(size) {
    const other = await createFourfold({ database: process.argv[2], workflows: [defineWorkflow(LISTING)] });
    const request = `show orders ${Array.from({ length: size }, (_, at) => 1000 + at).join(", ")}`;
    return ended(await other.ask(request, { pattern: "executor" }).finally(() => other.close()));
  },
  "tool retries": async (size) => tool({ retries: size }),
  async "failures in a row"(size) {
    const succeeding = script.output;
    script.output = () => Promise.reject(new Error("The service is down"));
    for (let failed = 0; failed < size; failed++) await execute({}, "flaky");
    script.output = succeeding;
    return execute({}, "flaky");
  },
  async "plan steps"(size) {
    await planning([round(list(size), true)]);
    return script.prompts.some((prompt) => prompt.includes("planner.depth")) ? "pruned" : "run";
  },
  "plan rounds": async (size) => ended(await planning(list(size).map((id, at) => round([id], at === size - 1)))),
  async "output shown to the planner"(size) {
    script.output = () => "lastword".padStart(size, "x ");
    await planning([round(["a"], false)]);
    return shownLastWord();
  },
  "planner.width": (size) => opening({ planner: { width: size } }),
  "planner.depth": (size) => opening({ planner: { depth: size } }),
  "planner.rounds": (size) => opening({ planner: { rounds: size } }),
  "reasoner.maxSamples": (size) => opening({ reasoner: { maxSamples: size } }),
  "worker.concurrency": (size) => opening({ worker: { concurrency: size } }),
  "worker.attempts": (size) => opening({ worker: { attempts: size } }),
  "review note": (size) => app.decide("none", { decision: "approve", note: text(size) }),
  "feedback note": (size) => feedback({ verdict: "right", note: text(size) }),
  "feedback answer": (size) => feedback({ answer: text(size) }),
  async "feedback documents"(size) {
    await app.ingest(list(size).map((id) => ({ id, text: id })));
    return feedback({ documents: list(size) });
  },

  "state name": (size) => app.state(wide(size)).set(wide(size), 1),
  "state value": (size) => app.state("a").set("a", json(size)),
  "state depth": (size) => app.state("a").set("a", nested(size)),
  "published value": (size) => app.publish("topic", json(size)),
  "webhook age"(size) {
    const [id, time] = [`age-${size}`, secondsAgo(size)];
    const signature = `v1,${createHmac("sha256", WEBHOOK_KEY).update(`${id}.${time}.{}`).digest("base64")}`;
    return post(
      "/v1/webhooks/hook",
      {},
      { "webhook-id": id, "webhook-timestamp": time, "webhook-signature": signature },
    );
  },
  "Slack click age"(size) {
    const time = secondsAgo(size);
    const signature = `v0=${createHmac("sha256", SLACK_SECRET).update(`v0:${time}:{}`).digest("hex")}`;
    return post("/v1/slack/interactions", {}, { "X-Slack-Request-Timestamp": time, "X-Slack-Signature": signature });
  },

  "document id": (size) => ingest({ id: wide(size), text: "Kettles cost 30 dollars." }),
  "upload name": (size) => ingest({ name: ".txt".padStart(size, "x"), bytes: Buffer.from("Kettles boil.") }),
  "document text": (size) => ingest({ id: "long", text: "Kettles boil.".padEnd(size) }),
  "file size": (size) => ingest({ name: "a.json", bytes: Buffer.from('{"item":"kettle"}'.padEnd(size)) }),
  async "unpacked size"(size) {
    const { zipFile, wordParagraph } = await import("../files.js");
    const namespace = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"';
    const body = `<w:document ${namespace}><w:body>${wordParagraph("Kettles boil.")}</w:body></w:document>`;
    const bytes = zipFile({ "word/document.xml": body, "word/media/image.bmp": Buffer.alloc(size - body.length) });
    return ingest({ name: "a.docx", bytes });
  },
  async members(size) {
    const { zipFile } = await import("../files.js");
    const others = Object.fromEntries(list(size - 1).map((name) => [`${name}.bin`, ""]));
    return ingest({ name: "many.zip", bytes: zipFile({ "a.txt": "Kettles boil.", ...others }) });
  },
  async dimensions(size) {
    const embed = async (texts: string[]) => texts.map(() => Array<number>(size).fill(1));
    const other = await createFourfold({ database: process.argv[2], embeddings: { id: `size-${size}`, embed } });
    return other.search("kettle").finally(() => other.close());
  },

  body: (size) => post("/v1/search", '{"query":"kettle"}'.padEnd(size)),
  upload: (size) => post("/v1/documents", '{"documents":[{"id":"a","text":"Kettles boil."}]}'.padEnd(size)),
  "body depth": (size) => post("/v1/topics/topic", { data: nested(size - 1) }),
  "body values": (size) => post("/v1/workflows/look/execute", { input: { a: Array(size).fill(0) } }),
  headers: (size) => post("/v1/search", { query: "kettle" }, { Cookie: text(size) }),
  "headers time": (size) => postSlowly("Content-Length: 13\r\n", size, '\r\n{"query":"a"}'),
  "body time": (size) => postSlowly("Content-Length: 13\r\n\r\n{", size, '"query":"a"}'),
  async "chat history"(size) {
    const earlier = ["I prefer lastword.", ...list(size - 1)].map((content) => ({ role: "user", content }));
    const messages = [...earlier, { role: "user", content: OPEN_QUESTION }];
    await post("/v1/chat/completions", { model: "fourfold-reasoner", messages });
    return shownLastWord();
  },
  async "page read over MCP"(size) {
    await app.ingest([{ id: "paged", text: "Kettles boil.".padEnd(size) }]);
    const params = { name: "read_document", arguments: { documentId: "paged" } };
    const reply = await send("/mcp", { jsonrpc: "2.0", id: 1, method: "tools/call", params });
    return Object(await reply.json()).result.structuredContent.next ? "paged" : "whole";
  },
  "checked text": (size) => post("/v1/check", { text: text(size), sources: ["Kettles boil."] }),
  "checked sources": (size) => post("/v1/check", { text: "Kettles boil.", sources: list(size) }),
  "checked source text": (size) => post("/v1/check", { text: "Kettles boil.", sources: [text(size)] }),
} satisfies Record<string, (size: number) => Promise<unknown>>;

export type Probe = keyof typeof PROBES;
