const UNSPACED_SCRIPTS = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー`;
const NUMBER = String.raw`\d{1,20}(?:[.,]\d{1,20}){1,8}`;
const BREAK = String.raw`[\-‐] ?\r?\n[ \t]{0,20}`;
const WORD = new RegExp(
  String.raw`${wordPattern(String.raw`[[\p{L}\p{M}]--[${UNSPACED_SCRIPTS}]]`, String.raw`\p{N}`, String.raw`\p{Ll}`)}|([[${UNSPACED_SCRIPTS}]--[\p{P}\p{S}]]{1,1000})`,
  "gv",
);
// The same words in plain ASCII, found several times faster.
const ASCII_WORD = new RegExp(wordPattern("[a-zA-Z]", "0-9", "[a-z]"), "gv");
/** "XR500" and "TLS1.2". A name with one letter or one digit, such as "B52" or "DB2", stays whole. */
const CODE = /^(?:(\p{L}{2,})(\d{2}.*)|(\p{L}+)(\d+\..*))$/u;
const HAN = /\p{sc=Han}/u;
const NOT_ASCII = /[^\t-~]/;
const NOTHING_TO_FOLD = /^[ -~а-я\u3041-\u9fff\uac00-\ud7a3]*$/;
const INVISIBLE = /\u00ad\r?\n|\p{Variation_Selector}|\p{Join_Control}|[\u00ad\u2060\ufeff]/gu;
// Latin and Greek accents, Hebrew points, and Arabic vowel signs and stretching.
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]|\u0640/g;
const PLAIN_LETTERS: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ" };

/**
 * The words of a text, in their own case. "1,000" is "1000" and "2,5" is "2.5". "XR500" gives what "XR-500" does, and
 * "e-mail" what "email" does. "C#", "O-" and "1.2.3" stay whole. A word hyphenated at the end of a line is given whole
 * and in parts, since the hyphen may be its own. Scripts without spaces give overlapping pairs of characters, which
 * need no dictionary, and so do not change with Node's version.
 */
export function words(text: string): string[] {
  const found: string[] = [];
  const matches = normalised(text).matchAll(NOT_ASCII.test(text) ? WORD : ASCII_WORD);
  for (const [, number, signed, prefix = "", word, rest, unspaced] of matches) {
    if (word && rest) found.push(prefix + word + rest, prefix + word, rest);
    else if (word && /\d/.test(word)) found.push(...codeParts(prefix + word));
    else if (word) found.push(prefix + word);
    else if (signed) found.push(signed.replace(/[‐−–]/, "-").replace("♯", "#"));
    else if (number) found.push(...numbers(number));
    else if (unspaced) found.push(...characterPairs(unspaced));
  }
  return found;
}

/** Without invisible characters, ligatures and full-width forms. */
export function normalised(text: string): string {
  return NOT_ASCII.test(text) ? text.replace(INVISIBLE, "").normalize("NFKC") : text;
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

/** Captures a number; or a letter or two with a sign; or a one-letter prefix, a word, and its rest on the next line. */
function wordPattern(letter: string, digits: string, lower: string): string {
  const either = `[${letter}${digits}]`;
  const ends = String.raw`(?![${either}+\-‐>])`;
  const minus = String.raw`(?:(?<!${lower})|(?!${BREAK}${lower}))[\-‐−–]`;
  const signed = String.raw`${letter}(?:\+\+|[#♯])(?!${letter})|${letter}{1,2}(?:\+|${minus})${ends}`;
  const word = String.raw`${either}{1,64}(?:(?<=\d)(?:\.\d{1,20}){1,8})?`;
  return String.raw`[vV]?(${NUMBER})|(${signed})|(?:(?<![\-‐'’])(${letter})[\-‐])?(${word})(?:${BREAK}(${lower}{1,64}))?`;
}

function codeParts(word: string): string[] {
  const parts = CODE.exec(word)?.slice(1).filter(Boolean) ?? [word];
  return parts.flatMap((part) => (/^\d+\./.test(part) ? numbers(part) : [part]));
}

function numbers(digits: string): string[] {
  const [, whole, , fraction] = /^([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*|\d+)(?:[.,](\d+))?$/.exec(digits) ?? [];
  if (whole === undefined) return digits.split(",");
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
