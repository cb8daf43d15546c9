import { readNumberWords } from "../language/figures/number-words.js";
import { plainDigits } from "../language/figures/numerals.js";

const LEAD_IN =
  /^(?:(?:the |my )?(?:final |correct )?answer(?: is\b:?|:)|it(?: is|'s) |i (?:think|believe) |probably )\s*/;
const ARTICLES = new Set(["a", "an", "the"]);
const UNIT_NAMES = new Map(
  Object.entries({ $: "dollar dollars usd", "€": "euro euros eur", "£": "gbp", "%": "percent" }).flatMap(
    ([symbol, names]) => names.split(" ").map((name): [string, string] => [name, symbol]),
  ),
);

const NUMBER = String.raw`(?:(?<![\p{L}\p{N})])-)?(?:\d{1,3}(?:,\d{3}){1,10}(?!,?\d)|\d+|(?<![\p{L}.])(?=\.\d))(?:\.\d+)*`;
const IDEOGRAPH = String.raw`\p{Script=Han}`;
const WORD = String.raw`(?:(?!${IDEOGRAPH})[\p{L}\p{M}])+`;
// Signs that change the meaning are tokens; other punctuation only separates.
const SIGN = [
  /[\p{S}%#/]|!(?==)|(?<=\d)[!:]/u, // C++, x < 5, 3/4, 5!, 3:30
  /(?<=[\d)] ?)[*-](?= ?[\p{L}\d(])/u, // 2*3, 5-2
  /(?<=\b\p{L} ?)[*-](?= |$|\d|\p{L}\b)|^-(?=[\p{L}(\p{S}])/u, // A-, a*b, -x
  /\)(?= ?[-+*/^(\d])|(?<=[-+*/^] ?|\d)\(/u, // (1+2)*3
]
  .map(({ source }) => source)
  .join("|");
const TOKEN = new RegExp(`${NUMBER}|${IDEOGRAPH}|${WORD}|${SIGN}`, "gu");

/**
 * The form in which answers are compared: "$18.00" gives "18 $", and "The answer is eighteen." gives "18".
 * Number words are read in English only, and a comma in a number separates thousands.
 */
export function normalizeAnswer(answer: string): string {
  return tokensOf(answer).join(" ");
}

export function tokensOf(answer: string): string[] {
  const tokens = readNumberWords(plain(answer).match(TOKEN) ?? []).map((token, index, all) => {
    const afterNumber = isNumber(all[index - 1] ?? "");
    if (afterNumber && /^(?:st|nd|rd)$/.test(token)) return "th";
    if (afterNumber && UNIT_NAMES.has(token)) return UNIT_NAMES.get(token) ?? token;
    return isNumber(token) ? canonicalNumber(token, index === 0 || /\p{Sc}/u.test(all[index + 1] ?? "")) : token;
  });
  // "A" may be an option's letter, or the start of "a + b".
  return ARTICLES.has(tokens[0] ?? "") && /^\p{L}{2}/u.test(tokens[1] ?? "") ? tokens.slice(1) : tokens;
}

export function isNumber(token: string): boolean {
  return /^-?\.?\d/.test(token);
}

function plain(answer: string): string {
  return (
    plainDigits(answer)
      // Compatibility folding would otherwise read 10² as 102 and 1½ as 11/2.
      .replace(/[⁰¹²³⁴-⁹⁻]+/g, "^$&")
      .replace(/[¼-¾⅐-⅞]/g, " $&")
      .normalize("NFKD")
      .replace(/(?<=\p{Script=Latin})\p{M}+/gu, "")
      .normalize("NFC")
      .toLowerCase()
      .replace(/\s+/g, " ")
      .replaceAll("’", "'")
      .replaceAll("⁄", "/")
      .replace(/[−–]/g, "-")
      .replace(/`|^ ?\*\*|\*\*(?=[.!]? ?$)/g, "")
      .trim()
      .replace(LEAD_IN, "")
      .replace(/n't\b/g, " not")
      .replace(/(?<=\p{L})'(?=\p{L})/gu, "")
      .replace(/\b\p{L}(?:\.\p{L}\b)+/gu, (initials) => initials.replaceAll(".", ""))
      .replaceAll("&", " and ")
      .replace(/(\p{Sc}) ?(-?[\d.,]*\d(?: (?:thousand|[mb]illion|trillion))?)/gu, "$2 $1 ")
  );
}

// Done on the digits, since floating point would merge long numbers. "3.10" is an amount alone, a version in a name.
function canonicalNumber(token: string, isAmount: boolean): string {
  const digits = token
    .replaceAll(",", "")
    .replace(/^(-?)0*(?=\d)/, "$1")
    .replace(/(?<!\d)\./, "0.");
  const [whole = "", fraction, ...more] = digits.split(".");
  if (fraction === undefined || more.length > 0) return digits;
  const kept = isAmount || /^0+$/.test(fraction) ? fraction.replace(/(?<!0)0+$/, "") : fraction;
  return kept ? `${whole}.${kept}` : whole;
}
