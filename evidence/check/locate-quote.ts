interface Folded {
  text: string;
  /** For each unit of `text`, where its character starts in the original. */
  origins: number[];
}

const PLAIN_FORMS: [RegExp, string][] = [
  [/[‘’‚‛′`´"“”„‟«»‹›]/u, "'"],
  [/[\p{Pd}−]/u, "-"],
  [/[\u00ad\u200b\u2060\ufeff]/u, ""],
  [/\s/u, " "],
  [/œ/iu, "oe"],
  [/æ/iu, "ae"],
  [/ς/u, "σ"],
  [/…/u, "..."],
];
const WORD_CHARACTER = /[^\P{L}\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}]|\p{N}/u;
const HAN_NUMERAL = /[〇零一二三四五六七八九十百千万亿]/;

/**
 * Finds a quote in the text that it is said to come from, as UTF-16 offsets of that text. White space, the style of
 * quotation marks and dashes, ligatures and case may differ. A match never cuts a word or a number.
 */
export function locateQuote(quote: string, text: string): { start: number; end: number } | undefined {
  const needle = fold(quote).text.trim();
  if (!needle) return undefined;
  const { text: haystack, origins } = fold(text);
  for (let at = haystack.indexOf(needle); at >= 0; at = haystack.indexOf(needle, at + 1)) {
    const after = at + needle.length;
    if (cutsToken(haystack, at) || cutsToken(haystack, after)) continue;
    const start = origins[at] ?? 0;
    const end = origins[after] ?? text.length;
    return { start, end: start + text.slice(start, end).trimEnd().length };
  }
  return undefined;
}

function fold(original: string): Folded {
  const units: string[] = [];
  const origins: number[] = [];
  const known = new Map<string, string>();
  for (const { 0: character, index } of original.matchAll(/\P{M}\p{M}{0,8}/gu)) {
    const plain = known.get(character) ?? plainForm(character);
    known.set(character, plain);
    if (plain === " " && !separates(units.slice(-2).join(""), original[index + 1])) continue;
    for (const unit of plain.split("")) {
      units.push(unit);
      origins.push(index);
    }
  }
  return { text: units.join(""), origins };
}

// Not NFKC throughout, which would turn 10² into 102.
function plainForm(character: string): string {
  const listed = PLAIN_FORMS.find(([pattern]) => pattern.test(character));
  return listed?.[1] ?? character.normalize(/[ﬀ-ﬆĲĳ]/.test(character) ? "NFKC" : "NFC").toLowerCase();
}

/** White space carries meaning only between words and before a number: "now here" is not "nowhere". */
function separates(before: string, after = " "): boolean {
  return joins(before.slice(-1), after) || (/\d/.test(after) && /(?:[.,]|(?<!\d)-)$/.test(before));
}

function joins(before: string, after: string): boolean {
  return WORD_CHARACTER.test(before) && WORD_CHARACTER.test(after);
}

function cutsToken(text: string, at: number): boolean {
  const before = text.slice(Math.max(0, at - 2), at);
  const after = text.slice(at, at + 3);
  const [last = " ", next = " "] = [before.at(-1), after[0]];
  return (
    joins(last, next) ||
    (HAN_NUMERAL.test(last) && HAN_NUMERAL.test(next)) ||
    (/\d/.test(last) && /^[.,:']\d/.test(after)) ||
    (/\d[,:']$|\.$|(?:^|\D)-$/.test(before) && /\d/.test(next)) ||
    (last === "n" && after.startsWith("'t"))
  );
}
