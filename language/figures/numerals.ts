import type { Language } from "../languages.js";
import { CARDINALS, counting, ORDINALS, TENS } from "./number-words.js";

// A dot holds the place of a word that is more often something else, such as the articles "ein" and "un".
const WORDS: Partial<Record<Language, Map<string, number>>> = {
  english: new Map([["half", 0.5], ...counting("once twice", 1), ...CARDINALS, ...ORDINALS]),
  german: new Map([
    ...counting("zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn", 2),
    ...counting("zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig hundert", 20, 10),
  ]),
  french: new Map([
    ...counting("deux trois quatre cinq six sept huit . dix onze douze treize quatorze quinze seize", 2),
    ...counting("vingt trente quarante cinquante soixante", 20, 10),
  ]),
  spanish: new Map([
    ...counting("dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince", 2),
    ...counting("veinte treinta cuarenta cincuenta sesenta setenta ochenta noventa cien", 20, 10),
  ]),
};

const MULTIPLES: [number, string][] = [
  [12, "dozen"],
  [100, "hundred"],
  [1e3, "thousand|tausend|千"],
  [1e4, "万"],
  [1e5, "lakh"],
  [1e6, "million|millions|millionen|millones|mio|mn|百万"],
  [1e7, "crore|千万"],
  [1e8, "亿|億"],
  [1e9, "billion|milliarde|milliarden|milliard|milliards|mrd|bn"],
  [1e12, "trillion|万亿"],
];
export const SCALES: ReadonlyMap<string, number> = new Map(
  MULTIPLES.flatMap(([value, words]) => words.split("|").map((word): [string, number] => [word, value])),
);

const HAN_DIGITS = new Map([...counting("零 一 二 三 四 五 六 七 八 九", 0), ["〇", 0], ["两", 2]]);
const HAN_SCALES = new Map([...SCALES, ["十", 10], ["百", 100]]);

/** The text with the digits of any script as ASCII ones. Offsets stay as they were. */
export function plainDigits(text: string): string {
  return text.replace(/(?![0-9\u{10000}-\u{10ffff}])\p{Nd}/gu, (digit) => {
    // Unicode gives each script's ten digits in a row, from zero.
    let value = 0;
    while (/\p{Nd}/u.test(String.fromCharCode(digit.charCodeAt(0) - value - 1))) value++;
    return String(value);
  });
}

/** A pattern for one number, in digits or in the lower-case words of a language. */
export function numeralPattern(language: Language): string {
  // In English "on June 5 200 people came" is likelier than 5 200, but no number starts with a zero.
  const spaced = language === "english" ? " (?=0)" : " ";
  const digits = String.raw`\d{1,3}(?:,\d\d){1,3},\d{3}(?!\d)|[1-9]\d{0,2}(?:(?:[,.'’\u00a0\u202f\u2009]|${spaced})\d{3}(?!\d)){1,6}(?:[.,]\d+)?|(?:\d{1,2} )?[1-9]/[2-9](?![\d/])|\d*[½¼¾]|\d+(?:\.\d+|,\d{1,2}(?![\d,]))?|(?<![^\s($])\.\d+`;
  const words = [...wordsOf(language).keys()];
  const word = `(?:${words.join("|")})`;
  const small = `(?:(?:${[...TENS.keys()].join("|")})[- ](?!second )${word}|${word})`;
  const scale = "(?:hundred|thousand|million)";
  const spelled = String.raw`(?<!\p{L})(?:half an?|${small}|a(?= (?:${scale}|billion|dozen)\b))(?:(?: ${scale}){1,2}(?: and)? ${small}){0,4}(?!\p{L})`;
  return `${digits}|${spelled}|[〇零一二两三四五六七八九十][〇零一二两三四五六七八九十百千万亿]{0,15}`;
}

/** The value of a match of `numeralPattern`. The language decides whether 1.000 is one or a thousand. */
export function numeralValue(numeral: string, language: Language): number {
  const fraction = /^(?:(\d+) ?)??(?:(\d)\/(\d)|([½¼¾]))$/.exec(numeral);
  if (fraction) {
    const [, whole = 0, above, below, sign] = fraction;
    return Number(whole) + (sign ? ("¼½¾".indexOf(sign) + 1) / 4 : Number(above) / Number(below));
  }
  if (/\d/.test(numeral)) return digitsValue(numeral, language);
  if (/^[〇零一二两三四五六七八九]+$/.test(numeral))
    return Number([...numeral].map((han) => HAN_DIGITS.get(han)).join(""));
  if (/\p{sc=Han}/u.test(numeral)) return sum([...numeral], HAN_DIGITS, HAN_SCALES, 1e4);
  return sum(numeral.split(/[- ]/), wordsOf(language), SCALES, 1e3);
}

function digitsValue(numeral: string, language: Language): number {
  const bare = numeral.replace(/[^\d.,]/g, "");
  const marks = bare.match(/[.,]/g) ?? [];
  const last = marks.at(-1);
  const ambiguous = /^[1-9]\d{0,2}[.,]\d{3}$/.test(bare);
  const decimal = ambiguous
    ? last === (language === "english" ? "." : ",")
    : marks.filter((mark) => mark === last).length === 1;
  const point = last && decimal ? bare.lastIndexOf(last) : bare.length;
  return Number(`${bare.slice(0, point).replace(/\D/g, "")}.${bare.slice(point + 1)}`);
}

/** Adds up number words. A scale of `section` or more multiplies all since the last such scale. */
function sum(words: string[], ones: Map<string, number>, scales: ReadonlyMap<string, number>, section: number): number {
  let [total, group, pending] = [0, 0, 0];
  for (const word of words) {
    const scale = scales.get(word);
    if (scale === undefined) pending += ones.get(word) ?? 0;
    else if (scale < section) [group, pending] = [group + (pending || 1) * scale, 0];
    else [total, group, pending] = [total + (group + pending || 1) * scale, 0, 0];
  }
  return words.join() === "a" ? 1 : total + group + pending;
}

/** English is always read, as a short text may be taken for another language. */
function wordsOf(language: Language): Map<string, number> {
  return new Map([...(WORDS.english ?? []), ...(WORDS[language] ?? [])]);
}
