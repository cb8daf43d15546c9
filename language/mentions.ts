// A value goes on where a letter or digit follows it, at once or after a joiner: "ann" in "ann.lee", "5" in "5,000".
// Scripts that are written without spaces have no such edges.
const LETTER = String.raw`(?![\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Thai}])[\p{L}\p{N}]`;
const GOES_BACK = new RegExp(String.raw`(?:${LETTER}[_.@/-]?|\d,)$`, "u");
const GOES_ON = new RegExp(`^[_.@/-]?${LETTER}`, "u");

/** Whether a text holds a value whole, in any case, and not as a piece of a longer word, number or address. */
export function mentions(text: string, value: string): boolean {
  const [whole, part] = [text.toLowerCase(), value.trim().toLowerCase()];
  if (!part) return false;
  for (let start = whole.indexOf(part); start >= 0; start = whole.indexOf(part, start + 1)) {
    const before = whole.slice(Math.max(0, start - 3), start);
    const after = whole.slice(start + part.length, start + part.length + 3);
    const inNumber = /\d$/.test(part) && /^,\d/.test(after);
    if (!GOES_BACK.test(before) && !GOES_ON.test(after) && !inNumber) return true;
  }
  return false;
}
