import { sha256 } from "../../../core/json.js";
import { CARDINALS, ORDINALS } from "../../../language/figures/number-words.js";
import { numbersIn } from "./script.js";

// "[2]", "passage 2" and "2." label things, and assert no figure.
const NUMBER = /(?<![\d[]|\d[.,]|(?:passage|step|document)s? [\d, ]*(?:and |& )?)\d+(?:[.,]\d+)*(?![\d\]])/gi;
const LABEL = /^\W*\d{1,2}[.)](?:\s|$)/;

/** The sentence with one digit changed, so that its figure stands nowhere in `known`, in digits or words. The text is the seed. */
export function withInventedFigure(sentence: string, known: string): string | undefined {
  const numbering = LABEL.exec(sentence)?.[0].length ?? 0;
  const target = pick(
    [...sentence.matchAll(NUMBER)].filter(({ index }) => index >= numbering),
    sentence,
  );
  if (!target) return undefined;
  const { 0: number, index } = target;
  const taken = new Set([
    number,
    ...numbersIn(known),
    ...(known.match(/\d+/g) ?? []).map((each) => String(Number(each))),
  ]);
  for (const word of known.toLowerCase().match(/[a-z]+/g) ?? [])
    taken.add(String(CARDINALS.get(word) ?? ORDINALS.get(word)));
  const changes = [...number.matchAll(/\d/g)].flatMap(({ index: at }) =>
    [..."123456789"].map((digit) => number.slice(0, at) + digit + number.slice(at + 1)),
  );
  const invented = pick(
    changes.filter((each) => each !== number && !taken.has(numbersIn(each)[0] ?? "")),
    `change ${sentence}`,
  );
  return invented && sentence.slice(0, index) + invented + sentence.slice(index + number.length);
}

/** A real quote with one word added, dropped, replaced or moved. */
export function inventedQuote(quote: string, known: string): string | undefined {
  const words = quote.split(/\s+/);
  const places = [...words.keys()]
    .slice(1, -2)
    .filter((at) => words.slice(at, at + 2).every((word) => /\p{L}/u.test(word)));
  const at = pick(places, quote);
  if (at === undefined) return undefined;
  const [word = "", next = ""] = words.slice(at);
  const edit = pick([["not", word, next], [next], ["always", next], [next, word]], `edit ${quote}`) ?? [];
  const invented = words.toSpliced(at, 2, ...edit).join(" ");
  return known.replace(/\s+/g, " ").toLowerCase().includes(invented.toLowerCase()) ? undefined : invented;
}

export function pick<T>(choices: T[], seed: string): T | undefined {
  return choices[Number.parseInt(sha256(seed).slice(0, 8), 16) % choices.length];
}
