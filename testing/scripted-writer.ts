import type { ModelRequest } from "../models/model.js";

/** A piece of an answer. Each of `quoting` is given to whichever evidence in the prompt holds it. */
export interface Piece {
  text: string;
  quoting?: string[];
  [field: string]: unknown;
}

export function promptOf({ messages }: ModelRequest): string {
  return String(messages[0]?.content);
}

export function evidenceWith(prompt: string, words: string): string {
  const block = prompt
    .split("<evidence ")
    .find((each) => /^e\d/.test(each) && each.split("</evidence")[0]?.includes(words));
  return block?.split(" ")[0] ?? "e0";
}

export function claimsOf(prompt: string, pieces: Piece[]): object[] {
  return pieces.map(({ quoting = [], ...piece }) => ({
    ...piece,
    quotes: quoting.map((quote) => ({ evidence: evidenceWith(prompt, quote), quote })),
  }));
}

/** A judge that accepts every claim but those that hold one of these texts. */
export function verdictsOn(prompt: string, refused: string[] = []): object {
  const verdicts = [...prompt.matchAll(/<claim (\d+) #\w+>\n(.*?)\n<\/claim/gs)].map(([, number, text = ""]) => ({
    claim: Number(number),
    reason: "So the judge says.",
    verdict: refused.some((each) => text.includes(each)) ? "unsupported" : "supported",
  }));
  return { verdicts };
}
