import type { Model } from "../../../models/model.js";
import { scriptedModel } from "../../../models/scripted.js";

/** A piece of evidence as the drafting model is shown it. */
export interface Shown {
  id: string;
  text: string;
}

export interface Quoted {
  evidence: string;
  quote: string;
}

const EVIDENCE = /<evidence (e\d+) (#\w+)>\nFrom: .*\n\n([\s\S]*?)\n<\/evidence \1 \2>/g;

/**
 * A model that drafts what it is told to, repairs nothing, and as a judge accepts everything. Whatever is refused under
 * it was refused by code.
 */
export function agreeableModel(draft: (shown: Shown[], prompt: string) => unknown): Model {
  return scriptedModel(({ output, messages }) => {
    const prompt = String(messages[0]?.content);
    if (output?.name === "draft")
      return draft(
        [...prompt.matchAll(EVIDENCE)].map(([, id = "", , text = ""]) => ({ id, text })),
        prompt,
      );
    const claims = [...prompt.matchAll(/^<claim (\d+) #\w+>$/gm)].map(([, number]) => Number(number));
    if (output?.name !== "entailment") return { claims: [] };
    return { verdicts: claims.map((claim) => ({ claim, reason: "It is accepted.", verdict: "supported" })) };
  });
}

// Not the product's reader of figures, which would find only those that it can read.
export function numbersIn(text: string): string[] {
  return (text.match(/\d+(?:[.,]\d+)*/g) ?? []).map((number) => number.replace(/,|\.0+$|(?<=\.\d+)0+$/g, ""));
}

export function share<T>(items: T[], holds: (item: T) => boolean): number {
  return items.filter(holds).length / Math.max(items.length, 1);
}
