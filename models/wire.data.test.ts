import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { type Api, startProvider } from "../testing/provider.js";
import { sseFrame } from "../testing/provider-replies.js";
import { loggingRun } from "../testing/provider-run.js";
import type { Model } from "./model.js";
import { resolveModel } from "./resolve.js";
import { createRunModel } from "./run-model.js";

interface Entry {
  file: string;
  api: string;
  format: "json" | "sse" | "events-jsonl";
  status: number | null;
}
type Node = Record<string, unknown>;

const APIS: Record<string, Api> = {
  "anthropic-messages": "anthropic",
  "openai-chat": "chat",
  "openai-responses": "responses",
};
const ERRORS: Record<string, string> = {
  "anthropic/error-400.json": "model_rejected",
  "anthropic/error-404.json": "model_unknown",
  "anthropic/anthropic-refusal.json": "model_refusal",
  "anthropic/anthropic-refusal.events.jsonl": "model_refusal",
  "anthropic/max-tokens-inside-tool-json.sse": "model_truncated",
  "openai-chat/error-404.json": "model_unknown",
  "openai-chat/length.sse": "model_truncated",
  "openai-chat/reasoning-model-legacy-parameter-error.json": "model_rejected",
  "openai-chat/refusal.sse": "model_refusal",
  "openai-responses/openai-error.1.json": "model_rate_limited",
  "openai-responses/openai-error.1.events.jsonl": "model_rate_limited",
  "openai-responses/reasoning-model-temperature-error.json": "model_rejected",
  "compatible/deepseek-text.json": "model_truncated",
  "compatible/groq-tool-use-failed.json": "model_invalid_output",
  "compatible/openrouter-429.json": "model_rate_limited",
  "compatible/openrouter-error-mid-stream.sse": "model_rejected",
};

const read = (file: string): string => readFileSync(join(process.env.FOURFOLD_TEST_DATA!, "wire", file), "utf8");
const jsonLines = <T>(text: string): T[] =>
  [...text.matchAll(/^(?:data: )?(\{.*)$/gm)].map(([, json]) => JSON.parse(json!));

/** The responses in a file, each as its HTTP body and as the JSON that states its content once. */
function responsesIn({ file, format, api }: Entry): { body: string; content: unknown }[] {
  const text = read(file);
  if (format === "json") return [{ body: text, content: JSON.parse(text) }];
  if (format === "sse") return [{ body: text, content: jsonLines(text) }];
  return text.split(/^(?=\{"type":"response\.created")/m).map((lines) => {
    const events = jsonLines<Node>(lines);
    return { body: events.map(sseFrame).join(""), content: api === "openai-responses" ? events.at(-1) : events };
  });
}

/** Every object in the first choice, in order. It knows no API's layout, so it shares no mistake with the adapters. */
function nodesOf(value: unknown): Node[] {
  if (typeof value !== "object" || value === null) return [];
  const node = value as Node;
  if ("finish_reason" in node && node.index) return [];
  return [node, ...Object.values(node).flatMap(nodesOf)];
}

function expected(content: unknown): { text: string; names: unknown[]; args: string } {
  const nodes = nodesOf(content);
  const isText = ({ type }: Node) => ["text", "text_delta", "output_text"].includes(String(type));
  const calls = nodes.filter((node) => node.name && ("arguments" in node || node.type === "tool_use"));
  const args = nodes.map((node) => node.partial_json ?? node.arguments ?? JSON.stringify(node.input));
  return {
    text: nodes
      .map((node) => (isText(node) ? node.text : typeof node.content === "string" ? node.content : ""))
      .join(""),
    names: calls.map(({ name }) => name),
    args: squeezed(args),
  };
}

function squeezed(json: unknown[]): string {
  return json.join("").replace(/\s|\{\}/g, "");
}

async function serving(entry: Entry, body: string): Promise<Model> {
  const provider = await startProvider();
  onTestFinished(provider.close);
  const type = entry.format === "json" ? "application/json" : "text/event-stream";
  const headers = { "content-type": type, "retry-after": "0" };
  provider.fail(...Array(9).fill({ status: entry.status ?? 400, headers, body }));
  return resolveModel(provider.model(APIS[entry.api]!));
}

describe.each([true, false])("with streaming asked for: %s", (streams) => {
  it.each(jsonLines<Entry>(read("index.jsonl")))("$file gives its text, calls or named error", async (entry) => {
    for (const { body, content } of responsesIn(entry)) {
      const model = await serving(entry, body);
      const deltas: string[] = [];
      const onText = streams ? (delta: string) => deltas.push(delta) : undefined;
      const code = ERRORS[entry.file];
      if (code) {
        const call = createRunModel(model, loggingRun(), {}).text({ key: "k", system: "", prompt: "Hi", onText });
        await expect(call).rejects.toMatchObject({ code });
        continue;
      }
      const reply = await model.generate({ system: "", messages: [{ role: "user", content: "Hi" }], onText });
      const { text, toolCalls = [], stop, usage } = reply;
      const args = squeezed(toolCalls.map((call) => JSON.stringify(call.args)));
      expect({ text, names: toolCalls.map(({ name }) => name), args }).toEqual(expected(content));
      expect(text || toolCalls.length).toBeTruthy();
      expect(stop).toBe(toolCalls.length > 0 ? "tool_call" : "end");
      expect(new Set(toolCalls.map(({ id }) => id).filter(Boolean)).size).toBe(toolCalls.length);
      expect(deltas.join("")).toBe(streams ? text : "");
      const counts = nodesOf(content).findLast((node) => "output_tokens" in node || "total_tokens" in node)!;
      if (counts.total_tokens) expect(usage.inputTokens + usage.outputTokens).toBe(counts.total_tokens);
      else expect(usage.outputTokens).toBe(counts.output_tokens);
    }
  });
});
