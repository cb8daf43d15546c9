const BELOW_TWENTY =
  "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen " +
  "seventeen eighteen nineteen";
export const TENS: ReadonlyMap<string, number> = new Map(
  counting("twenty thirty forty fifty sixty seventy eighty ninety", 20, 10),
);
/** The English numbers below a hundred that are one word. */
export const CARDINALS: ReadonlyMap<string, number> = new Map([...counting(BELOW_TWENTY, 0), ...TENS]);
export const ORDINALS: ReadonlyMap<string, number> = new Map(
  counting(
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth " +
      "fifteenth sixteenth seventeenth eighteenth nineteenth twentieth",
    1,
  ),
);
/** The small and the round ones, which people spell out in passing. Any other is likely to be an exact amount. */
export const EVERYDAY_NUMBERS: readonly string[] = [...CARDINALS]
  .filter(([, value]) => value > 0 && (value <= 12 || value % 5 === 0))
  .map(([word]) => word);
/** Each with its power of ten. */
const POWERS: ReadonlyMap<string, number> = new Map([
  ["hundred", 2],
  ...counting("thousand million billion trillion", 3, 3),
]);
// I, V and X alone are more often letters.
const ROMAN = new Map(
  counting("i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx", 1).filter(
    ([numeral]) => numeral.length > 1,
  ),
);

/** Rewrites the English numbers among lower-case tokens in digits: "two hundred and five", "1.5 million", "third". */
export function readNumberWords(tokens: readonly string[]): string[] {
  const read: string[] = [];
  for (let at = 0; at < tokens.length; ) {
    const { words, end } = readAt(tokens, at);
    read.push(...words);
    at = end;
  }
  return read;
}

/** Pairs each word with its number, counting up from `first`. A dot skips a number. */
export function counting(words: string, first: number, step = 1): [string, number][] {
  return words
    .split(" ")
    .flatMap((word, index): [string, number][] => (word === "." ? [] : [[word, first + index * step]]));
}

function readAt(tokens: readonly string[], at: number): { words: string[]; end: number } {
  const [token = "", next = ""] = tokens.slice(at, at + 2);
  if (CARDINALS.has(token)) return readCardinal(tokens, at);
  if (POWERS.has(next) && /^(?:a|-?\d{1,6}(?:\.\d{1,6})?)$/.test(token)) {
    return { words: [String(Number(`${token === "a" ? 1 : token}e${POWERS.get(next)}`))], end: at + 2 };
  }
  if (ORDINALS.has(token)) return { words: [String(ORDINALS.get(token)), "th"], end: at + 1 };
  return { words: [at > 0 && ROMAN.has(token) ? String(ROMAN.get(token)) : token], end: at + 1 };
}

function readCardinal(tokens: readonly string[], start: number): { words: string[]; end: number } {
  let total = 0;
  let group = 0;
  // What may still be added: "twenty" leaves room for "one", and "one" leaves none, so "one two" is two numbers.
  let room = 100;
  let end = start;
  for (; end < tokens.length; end++) {
    const token = tokens[end] ?? "";
    const value = CARDINALS.get(token);
    const scale = POWERS.get(token);
    if (value !== undefined && value < room) {
      group += value;
      room = value >= 20 ? 10 : 0;
    } else if (scale !== undefined && group > 0) {
      group *= 10 ** scale;
      if (scale > 2) [total, group] = [total + group, 0];
      room = 100;
    } else if (!(token === "and" && room === 100 && CARDINALS.has(tokens[end + 1] ?? ""))) break;
  }
  return { words: [String(total + group)], end };
}
