const UNSPACED_SCRIPTS = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー`;
const LETTERS = String.raw`[[\p{L}\p{M}\p{N}]--[${UNSPACED_SCRIPTS}]]{1,64}`;
const NUMBER = String.raw`\d{1,20}(?:[.,]\d{1,20}){1,8}`;
const BREAK = String.raw`[\-‐] ?\r?\n[ \t]{0,20}`;
const WORD = new RegExp(
  String.raw`(${NUMBER})|(${LETTERS})(?:${BREAK}(\p{Ll}{1,64}))?|([[${UNSPACED_SCRIPTS}]--[\p{P}\p{S}]]{1,1000})`,
  "gv",
);
// The same words in plain ASCII, found several times faster.
const ASCII_WORD = new RegExp(`(${NUMBER})|([a-zA-Z0-9]{1,64})(?:${BREAK}([a-z]{1,64}))?`, "g");
const HAN = /\p{sc=Han}/u;
const NOT_ASCII = /[^\t-~]/;
const NOTHING_TO_FOLD = /^[ -~а-я\u3041-\u9fff\uac00-\ud7a3]*$/;
const INVISIBLE = /\u00ad\r?\n|\p{Variation_Selector}|\p{Join_Control}|[\u00ad\u2060\ufeff]/gu;
// Latin and Greek accents, Hebrew points, and Arabic vowel signs and stretching.
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]|\u0640/g;
const PLAIN_LETTERS: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ" };

/**
 * The words of a text, in their own case. "1,000" is "1000" and "2,5" is "2.5". A word hyphenated at the end of a line
 * is given whole and in parts, since the hyphen may be its own. Scripts without spaces give overlapping pairs of
 * characters, which need no dictionary, and so do not change with Node's version.
 */
export function words(text: string): string[] {
  const isAscii = !NOT_ASCII.test(text);
  const normal = isAscii ? text : text.replace(INVISIBLE, "").normalize("NFKC");
  const found: string[] = [];
  for (const [, number, word, rest, unspaced] of normal.matchAll(isAscii ? ASCII_WORD : WORD)) {
    if (word && rest) found.push(word + rest, word, rest);
    else if (word) found.push(word);
    else if (number) found.push(...numbers(number));
    else if (unspaced) found.push(...characterPairs(unspaced));
  }
  return found;
}

/** Lower case, without accents. */
export function fold(word: string): string {
  const lower = word.toLowerCase();
  if (NOTHING_TO_FOLD.test(lower)) return lower;
  // "й" is a letter of its own, on which Russian endings depend.
  const bare = lower.replace(/[^й]+/g, (part) => part.normalize("NFD").replace(ACCENTS, "").normalize("NFC"));
  return bare.replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** The words of a list that white space parts. */
export function wordSet(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

function numbers(digits: string): string[] {
  const [, whole, , fraction] = /^([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*|\d+)(?:[.,](\d+))?$/.exec(digits) ?? [];
  if (whole === undefined) return digits.split(/[.,]/);
  const integer = whole.replace(/[.,]/g, "");
  return [fraction && !/^00$/.test(fraction) ? `${integer}.${fraction}` : integer];
}

function characterPairs(run: string): string[] {
  const characters = run.match(/\P{M}\p{M}{0,4}/gu) ?? [];
  if (characters.length === 1) return characters;
  const found: string[] = [];
  characters.forEach((character, index) => {
    // One Han character is often a word.
    if (HAN.test(character)) found.push(character);
    if (index + 1 < characters.length) found.push(character + characters[index + 1]);
  });
  return found;
}
