import { SCALES } from "./numerals.js";

const LOCALES = "en de fr es it pt pt-PT nl sv da nb fi ru uk pl cs ro hu el tr ar he hi zh zh-Hant ja ko th vi id";
const POWERS = [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e12];
/** One count for each plural form: "миллион", "миллиона", "миллионов". */
const COUNTS = [1, 2, 5];
const SUFFIXES: Record<string, number> = { k: 1e3, m: 1e6, mm: 1e6, b: 1e9 };

let known: { values: Map<string, Set<number>>; pattern: RegExp } | undefined;

/** What the word at the start of `after` may multiply a number by. A "billion" is not the same in every language. */
export function scalesAt(after: string): number[] {
  known ??= collect();
  const word = known.pattern.exec(after.toLowerCase().replace(/\s/g, " "))?.[1] ?? "";
  const suffix = SUFFIXES[/^[a-z]+/i.exec(after)?.[0].toLowerCase() ?? ""];
  return suffix ? [suffix] : [...(known.values.get(word) ?? [])];
}

/** The words come from the runtime's own locale data. */
function collect(): NonNullable<typeof known> {
  const values = new Map([...SCALES].map(([word, value]) => [word, new Set([value])]));
  for (const locale of LOCALES.split(" ")) {
    const format = new Intl.NumberFormat(locale, {
      notation: "compact",
      compactDisplay: "long",
      numberingSystem: "latn",
    });
    for (const value of POWERS.flatMap((power) => COUNTS.map((count) => count * power))) {
      const [, digits, word] = /^(\d+)\s?(\D+)$/.exec(format.format(value).toLowerCase().replace(/\s/g, " ")) ?? [];
      if (word) values.set(word, (values.get(word) ?? new Set()).add(value / Number(digits)));
    }
  }
  const words = [...values.keys()].sort((a, b) => b.length - a.length).map((word) => word.replaceAll(".", "\\."));
  return { values, pattern: new RegExp(`^[ -]?(${words.join("|")})(?![\\p{sc=Latin}\\p{sc=Cyrillic}])`, "u") };
}
