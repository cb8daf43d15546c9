import { sha256 } from "../../../core/json.js";
import { sentences } from "../../../language/sentences.js";

export interface ChangedNumber {
  paragraph: string;
  original: string;
  changed: string;
}

// Not the product's reader of numbers, which would pick only those that it can read. "[12]" is a footnote.
const NUMBER = /(?<![\d[]|\d[.,])\d+(?:[.,]\d+)*(?![\d\]])/g;

const LIST_NUMBER = /^(?:step )?\d{1,2}[.):](?:\s|$)/i;

/** Up to `limit` statements that hold a number, each with a copy in which one is changed. The text is the seed. */
export function changedNumbers(paragraphs: string[], limit: number): ChangedNumber[] {
  const cases = paragraphs.flatMap((paragraph) =>
    sentences(paragraph).flatMap(({ start, end }) => {
      const original = paragraph.slice(start, end);
      const numbering = LIST_NUMBER.exec(original)?.[0].length ?? 0;
      const target = pick(
        [...original.matchAll(NUMBER)].filter(({ index }) => index >= numbering),
        `number ${original}`,
      );
      if (!target || /[?？]$/.test(original)) return [];
      const { 0: number, index } = target;
      const changed =
        original.slice(0, index) + replacement(number, paragraph, original) + original.slice(index + number.length);
      return paragraph.includes(changed) ? [] : [{ paragraph, original, changed, order: draw(original) }];
    }),
  );
  return cases.sort((a, b) => a.order - b.order).slice(0, limit);
}

/** Half the time another number of the same paragraph, which a look-up would pass; otherwise one digit differs. */
function replacement(number: string, paragraph: string, seed: string): string {
  const others = (paragraph.match(NUMBER) ?? []).filter(
    (other) => other !== number && Number(other) !== Number(number),
  );
  const borrowed = draw(`kind ${seed}`) % 2 === 0 ? pick(others, `other ${seed}`) : undefined;
  if (borrowed) return borrowed;
  const at = pick([...number.matchAll(/\d/g)], `place ${seed}`)?.index ?? 0;
  const digit = pick(
    [..."123456789"].filter((each) => each !== number[at]),
    `digit ${seed}`,
  );
  return number.slice(0, at) + digit + number.slice(at + 1);
}

function pick<T>(choices: T[], seed: string): T | undefined {
  return choices[draw(seed) % choices.length];
}

function draw(seed: string): number {
  return Number.parseInt(sha256(seed).slice(0, 8), 16);
}
