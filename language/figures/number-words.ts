const SMALL =
  "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen " +
  "seventeen eighteen nineteen";
const TENS = "twenty thirty forty fifty sixty seventy eighty ninety";
const VALUES = new Map([...numbered(SMALL, 0, 1), ...numbered(TENS, 20, 10)]);
const SCALES = new Map([["hundred", 2], ...numbered("thousand million billion trillion", 3, 3)]);
const ORDINALS = new Map(numbered("first second third fourth fifth sixth seventh eighth ninth tenth", 1, 1));
// I, V and X alone are more often letters.
const ROMAN = new Map(
  numbered("i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx", 1, 1).filter(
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

function readAt(tokens: readonly string[], at: number): { words: string[]; end: number } {
  const [token = "", next = ""] = tokens.slice(at, at + 2);
  if (VALUES.has(token)) return readCardinal(tokens, at);
  if (SCALES.has(next) && /^(?:a|-?\d{1,6}(?:\.\d{1,6})?)$/.test(token)) {
    return { words: [String(Number(`${token === "a" ? 1 : token}e${SCALES.get(next)}`))], end: at + 2 };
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
    const value = VALUES.get(token);
    const scale = SCALES.get(token);
    if (value !== undefined && value < room) {
      group += value;
      room = value >= 20 ? 10 : 0;
    } else if (scale !== undefined && group > 0) {
      group *= 10 ** scale;
      if (scale > 2) [total, group] = [total + group, 0];
      room = 100;
    } else if (!(token === "and" && room === 100 && VALUES.has(tokens[end + 1] ?? ""))) break;
  }
  return { words: [String(total + group)], end };
}

function numbered(words: string, from: number, step: number): [string, number][] {
  return words.split(" ").map((word, index) => [word, from + index * step]);
}
