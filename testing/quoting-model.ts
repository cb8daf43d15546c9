import { sentences } from "../language/sentences.js";
import type { ModelRequest } from "../models/model.js";

const EVIDENCE = /<evidence (e\d+)[^\n]*>\n([\s\S]*?)\n<\/evidence /g;
const PLAIN_SENTENCE = /^\p{Lu}[^\n|]{60,160}\.$/u;
const QUOTED_WORDS = 8;

/** A draft that repeats the first sentences of its evidence, with every field written out, as a strict mode has it. */
export function quotingDraft({ messages }: ModelRequest, count: number): { claims: object[] } {
  const found = [...String(messages[0]?.content).matchAll(EVIDENCE)].flatMap(([, evidence, passage = ""]) =>
    sentences(passage).map(({ start, end }) => ({ evidence, text: passage.slice(start, end) })),
  );
  const distinct = new Map(found.filter(({ text }) => PLAIN_SENTENCE.test(text)).map((each) => [each.text, each]));
  const claims = [...distinct.values()].slice(0, count).map(({ evidence, text }) => ({
    quotes: [{ evidence, quote: text.split(" ").slice(0, QUOTED_WORDS).join(" ") }],
    ...{ premises: null, calculations: null, text, noFact: null, dispute: null },
  }));
  return { ...{ lookups: [], gaps: [], missing: null }, claims, ...{ question: null, elsewhere: null } };
}

/** The claims that a judge is asked about. */
export function claimsToJudge({ messages }: ModelRequest): string[] {
  return [...String(messages[0]?.content).matchAll(/<claim \d+ #\w+>\n(.*)/g)].map(([, text = ""]) => text);
}

/** A judge's reply that upholds every claim but those with the `denied` words. */
export function upholding(request: ModelRequest, denied: string[] = []): object {
  return {
    verdicts: claimsToJudge(request).map((text, index) => ({
      claim: index + 1,
      reason: "Every part of the claim was set against its quote, which is about the same case.",
      verdict: denied.some((word) => text.includes(word)) ? "unsupported" : "supported",
    })),
  };
}
