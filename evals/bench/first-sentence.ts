import type { Result } from "../../core/result.js";
import { createFourfold, type Fourfold } from "../../runtime/fourfold.js";
import { APIS, type ProviderOptions, startProvider } from "../../testing/provider.js";
import { quotingDraft, upholding } from "../../testing/quoting-model.js";
import { helpCentre } from "./help-centre.js";
import { median, withDatabases } from "./measure.js";

const TOKENS_PER_SECOND = 50;
const SENTENCES = 6;
const QUESTIONS = 5;
const ASK = { pattern: "synthesizer" } as const;

interface Timing {
  firstMs: number;
  wholeMs: number;
  result: Result;
}

/**
 * Six-sentence answers through each SDK, from a loopback provider that gives 50 tokens a second to every call, the
 * judge's too. Each question is asked with `stream` and with `ask`, side by side. Figures are medians, but for `worst`.
 */
export async function benchFirstSentence(server: string, data: string): Promise<object> {
  const { documents, questions } = await helpCentre(data);
  const pace: ProviderOptions = {
    reply: (request) => (request.output?.name === "draft" ? quotingDraft(request, SENTENCES) : upholding(request)),
  };
  return withDatabases(server, 1, async ([database]) => {
    const provider = await startProvider(pace);
    const report: Record<string, object> = {};
    for (const api of APIS) {
      const app = await createFourfold({ database, model: provider.model(api), embeddings: null });
      await app.ingest(documents);
      pace.tokensPerSecond = undefined;
      const asked = await withFullAnswers(app, questions);
      pace.tokensPerSecond = TOKENS_PER_SECOND;
      const pairs = await Promise.all(asked.map((each) => Promise.all([streamed(app, each), unstreamed(app, each)])));
      await app.close();
      if (pairs.some(([a, b]) => a.result.answer !== b.result.answer)) throw new Error("Streaming changed an answer.");

      const ratios = pairs.map(([{ firstMs, wholeMs }]) => firstMs / wholeMs);
      report[api] = {
        ofWhole: median(ratios),
        worst: Math.max(...ratios),
        ofUnstreamed: median(pairs.map(([{ firstMs }, { wholeMs }]) => firstMs / wholeMs)),
        streamed: summary(pairs.map(([timing]) => timing)),
        unstreamed: summary(pairs.map(([, timing]) => timing)),
      };
    }
    await provider.close();
    return report;
  });
}

/** The first questions whose answers keep all their sentences, with no conflict. Asking them also warms the code. */
async function withFullAnswers(app: Fourfold, questions: string[]): Promise<string[]> {
  const full: string[] = [];
  for (const question of questions) {
    const { claims, conflicts } = await app.ask(question, ASK);
    if (claims.length === SENTENCES && conflicts.length === 0) full.push(question);
    if (full.length === QUESTIONS) return full;
  }
  throw new Error(`Fewer than ${QUESTIONS} questions have an answer of ${SENTENCES} sentences.`);
}

async function streamed(app: Fourfold, question: string): Promise<Timing> {
  const began = performance.now();
  let [firstMs, text] = [Number.POSITIVE_INFINITY, ""];
  for await (const event of app.stream(question, ASK)) {
    const ms = performance.now() - began;
    if (event.type === "text.delta") [firstMs, text] = [Math.min(firstMs, ms), text + event.text];
    if (event.type === "run.ended" && event.result.answer === text)
      return { firstMs, wholeMs: ms, result: event.result };
  }
  throw new Error(`What was streamed for "${question}" is not its answer.`);
}

async function unstreamed(app: Fourfold, question: string): Promise<Timing> {
  const began = performance.now();
  const result = await app.ask(question, ASK);
  const ms = performance.now() - began;
  return { firstMs: ms, wholeMs: ms, result };
}

function summary(timings: Timing[]): object {
  const of = (figure: (timing: Timing) => number): number => median(timings.map(figure));
  return {
    firstMs: of(({ firstMs }) => firstMs),
    wholeMs: of(({ wholeMs }) => wholeMs),
    calls: of(({ result }) => result.usage.calls),
    promptTokens: of(({ result }) => result.usage.inputTokens),
    outputTokens: of(({ result }) => result.usage.outputTokens),
  };
}
