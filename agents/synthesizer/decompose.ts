import { FourfoldError } from "../../core/errors.js";
import { arithmeticIn } from "../../evidence/calculator.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { CALCULATOR, SEARCH, type Source, sourcesFor } from "../../evidence/sources/source.js";
import { sentences } from "../../language/sentences.js";
import { terms } from "../../language/terms.js";
import type { PatternRun } from "../graph.js";
import { PASSAGES_PER_SEARCH } from "./forage.js";
import type { Knowledge, Node, Part, SubQuery } from "./state.js";

/** Questions in one request. The last and the rest are taken as one. @limit Answers */
const MAX_PARTS = 8;
const ASKS = "what|when|where|who|which|why|how|was|wann|wo|wer|welche[mnrs]?|warum|wie";
const NEXT_QUESTION = new RegExp(
  String.raw`(?:[,;]? (?:and|und)(?: also)?|;) (?=(?:${ASKS})\b(?<!and was)|(?:do|does|can|is|are) (?:i|you|we|it|there)\b)|, and (?=(?:do|does|can|is|are)\b)|[，；](?=[^，]*(?:什么|多少|多久|谁|哪|吗))(?<=(?:什么|多少|多久|谁|哪|吗)[^，]*.)`,
  "i",
);
const TWO_THINGS = /^(what (?:is|are)) ((?:the|your|our) (?:(?!between|both|of).)+?),? and ((?:the|your|our) .+)$/i;
const IS_QUESTION = new RegExp(`[?？]$|^(?:${ASKS}|tell|explain|list|describe)\\b`, "i");
const OPENS_QUESTION = new RegExp(
  `^(?:(?:${ASKS}|do|does|did|can|may|is|are|will|tell|explain|kann|ist|gibt)\\b|\\p{sc=Han})`,
  "iu",
);
const NAMES = /\d+(?:[-+/x*]\d+)+/g;
const MAY_BE_NAME = new RegExp(String.raw`(?<=^\D*)${NAMES.source}(?=\D*$)`);
const LEANS_BACK = /\b(?:it|its|they|them|their|that|this|those|he|his|she|her|one|es|sie|dafür)\b/i;

/** Splits the request in code, and routes each part. A model adds sub-queries only once it has seen these fall short. */
export function decompose({ corpus, sources }: Knowledge): Node {
  return async (_, run) => {
    const { principal } = run;
    const parts = partsOf(run.task.request);
    const usable = sourcesFor(principal, sources).filter(({ input }) => run.model || !input);
    if (run.task.output && !run.model) {
      throw new FourfoldError("model_required", "Typed output needs a model. Set FOURFOLD_MODEL, or leave out output.");
    }
    const pending: SubQuery[] = [];
    for (const [index, part] of parts.entries()) {
      const expression = await sumIn(part, index, corpus, run);
      const queries = expression ? [{ to: CALCULATOR, input: expression }] : route(part, usable);
      pending.push(...queries.map((query) => ({ ...query, part: index })));
    }
    const isBare =
      usable.length === 0 &&
      (await run.observe("bare", async () => (await corpus.list({ principal, limit: 1 })).length === 0));
    const isSum = pending.every(({ to }) => to === CALCULATOR);
    const needsModel = isSum ? run.task.output !== undefined : !isBare;
    return { parts, pending, isBare, writer: run.model && needsModel ? "draft" : "quote" };
  };
}

/** The questions in a request. Sentences that ask nothing are background to all of them. */
export function partsOf(request: string): Part[] {
  const all = sentences(request).map(({ start, end }) => request.slice(start, end).replace(/\s+/g, " "));
  const asking = all.filter((sentence) => IS_QUESTION.test(sentence));
  const questions = asking.flatMap(questionsIn);
  if (questions.length === 0) return [{ text: request }];

  const told = all.filter((sentence) => !IS_QUESTION.test(sentence));
  const overflow = questions.splice(MAX_PARTS - 1).join(" ");
  return [...questions, ...(overflow ? [overflow] : [])].map((text, index) => {
    const previous = LEANS_BACK.test(text) ? questions.slice(Math.max(0, index - 1), index) : [];
    return { text, background: [...told, ...previous].join(" ") || undefined };
  });
}

function questionsIn(sentence: string): string[] {
  const [, opening, first, second] = TWO_THINGS.exec(sentence) ?? [];
  const pieces = opening ? [`${opening} ${first}`, `${opening} ${second}`] : sentence.split(NEXT_QUESTION);
  // "When and where was it founded?" is one question.
  const areQuestions = OPENS_QUESTION.test(sentence) && pieces.every((piece) => terms(piece).length > 0);
  return areQuestions ? pieces : [sentence];
}

/** The arithmetic that a part is, unless the documents use those very characters as a name, as in "24/7" or "9-5". */
async function sumIn({ text }: Part, index: number, corpus: Corpus, run: PatternRun): Promise<string | undefined> {
  const expression = arithmeticIn(text);
  if (!expression || !MAY_BE_NAME.test(text)) return expression;
  const key = `name:${index + 1}`;
  // A run of schema 8 did not look.
  if (run.recording?.every((event) => event.type !== "observed" || event.key !== key)) return expression;
  const isName = await run.observe(key, async () => {
    const [name = ""] = MAY_BE_NAME.exec(text) ?? [];
    const hits = await corpus.search(name, {
      limit: PASSAGES_PER_SEARCH,
      principal: run.principal,
      signal: run.signal,
    });
    return hits.some((hit) => `${hit.title} ${hit.location} ${hit.text}`.match(NAMES)?.includes(name));
  });
  return isName ? undefined : expression;
}

function route({ text, background }: Part, sources: Source[]): SubQuery[] {
  const input = background ? `${text} ${background}` : text;
  return [SEARCH, ...sources.filter((source) => !source.input).map(({ name }) => name)].map((to) => ({ to, input }));
}
