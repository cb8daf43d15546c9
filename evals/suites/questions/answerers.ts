import type { Principal } from "../../../core/principal.js";
import type { Message, Model } from "../../../models/model.js";
import { type Fourfold, servicesOf } from "../../../runtime/fourfold.js";
import type { Asked } from "./sample.js";

export interface Answer {
  text: string;
  /** Every text that its writer was shown. */
  sources: string[];
  calls: number;
  promptTokens: number;
  /** For a person who reads the transcripts. The grader never sees it. */
  diagnosis?: string;
}

/** As many as one of the product's searches gives. */
const PASSAGES = 8;

const PLAIN_SYSTEM = `You answer a user's latest message from the passages given with it, and from nothing else.
Be direct and complete. If the passages do not answer it, say so. If it is too vague to answer, ask what is meant.`;

export async function answerByFourfold(app: Fourfold, asked: Asked, signal?: AbortSignal): Promise<Answer> {
  const principal = principalOf(asked);
  for (const [at, turn] of asked.turns.entries()) {
    await servicesOf(app).conversations.remember(principal, asked.id, { ...turn, runId: `${asked.id}:${at}` });
  }
  const options = { principal, conversationId: asked.id, signal: signal && AbortSignal.any([signal]) };
  const {
    runId,
    parts = [],
    answer,
    usage,
    status,
    pattern,
    certainty,
    removed,
    error,
  } = await app.ask(asked.text, options);
  const sources: string[] = [];
  for (const id of [runId, ...parts.map((part) => part.runId)]) {
    for await (const event of app.events(id)) {
      if (event.type === "evidence.added" && event.evidence.kind !== "calculation")
        sources.push(sourceOf(event.evidence));
    }
  }
  const diagnosis = JSON.stringify({ status, pattern, level: certainty.level, calls: usage.calls, removed, error });
  return { text: answer, sources, calls: usage.calls, promptTokens: usage.inputTokens, diagnosis };
}

/** The baseline: the top passages of the same search, the history, and one call. */
export async function answerPlainly(app: Fourfold, model: Model, asked: Asked, signal?: AbortSignal): Promise<Answer> {
  const sources = (await app.search(asked.text, { limit: PASSAGES, principal: principalOf(asked) })).map(sourceOf);
  const passages = sources.map((source) => `<passage>\n${source}\n</passage>`);
  const today = `Today is ${new Date().toISOString().slice(0, 10)}.`;
  const messages: Message[] = [
    ...asked.turns.flatMap(({ request, answer }): Message[] => [
      { role: "user", content: request },
      { role: "assistant", content: answer },
    ]),
    { role: "user", content: [...passages, today, asked.text].join("\n\n") },
  ];
  const { text, usage } = await model.generate({ system: PLAIN_SYSTEM, messages, signal });
  return { text, sources, calls: 1, promptTokens: usage.inputTokens };
}

function principalOf({ id, about }: Asked): Principal {
  return { id, roles: about ? [about] : [] };
}

function sourceOf({ title, location, text }: { title?: string; location?: string; text: string }): string {
  return `${[title, location].filter(Boolean).join(" > ")}\n${text}`;
}
