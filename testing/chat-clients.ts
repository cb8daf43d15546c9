import { createOpenAI } from "@ai-sdk/openai";
import { ChatOpenAI } from "@langchain/openai";
import { generateText, type LanguageModel, streamText } from "ai";
import OpenAI from "openai";
import { collect } from "./app.js";

export interface ChatOptions {
  url: string;
  fetch?: typeof fetch;
}

export type Chat = (text: string, options: ChatOptions) => Promise<string>;

const model = "fourfold";
const apiKey = "unused";
const messagesOf = (content: string) => [{ role: "user" as const, content }];
const openai = ({ url, fetch }: ChatOptions) => new OpenAI({ baseURL: `${url}/v1`, apiKey, fetch }).chat.completions;
const aiProvider = ({ url, fetch }: ChatOptions) => createOpenAI({ baseURL: `${url}/v1`, apiKey, fetch });
const aiSdk = (options: ChatOptions) => aiProvider(options).chat(model);
const langChain = ({ url, fetch }: ChatOptions) =>
  new ChatOpenAI({ model, apiKey, configuration: { baseURL: `${url}/v1`, fetch } });

async function streamed(through: LanguageModel, prompt: string): Promise<string> {
  const parts = await collect(streamText({ model: through, prompt, onError() {} }).fullStream);
  for (const part of parts) if (part.type === "error") throw part.error;
  return parts.map((part) => (part.type === "text-delta" ? part.text : "")).join("");
}

/** The real clients of the chat route, each with its own default retries. */
export const CHAT_CLIENTS = {
  async openai(text, options) {
    const reply = await openai(options).create({ model, messages: messagesOf(text) });
    return reply.choices[0]?.message.content ?? "";
  },
  async "openai, streamed"(text, options) {
    const stream = openai(options).stream({ model, messages: messagesOf(text) });
    return (await stream.finalContent()) ?? "";
  },
  "AI SDK": async (prompt, options) => (await generateText({ model: aiSdk(options), prompt })).text,
  "AI SDK, streamed": (prompt, options) => streamed(aiSdk(options), prompt),
  "AI SDK, by default": async (prompt, options) =>
    (await generateText({ model: aiProvider(options)(model), prompt })).text,
  "AI SDK, by default, streamed": (prompt, options) => streamed(aiProvider(options)(model), prompt),
  LangChain: async (text, options) => (await langChain(options).invoke(text)).text,
  "LangChain, streamed": async (text, options) =>
    (await collect(await langChain(options).stream(text))).map((chunk) => chunk.text).join(""),
} satisfies Record<string, Chat>;
