import { plainDigits } from "./numerals.js";
import { scalesAt } from "./scale-words.js";

/** One way to read a figure. */
export interface Reading {
  value: number;
  /** The place of its last digit: 0.01 for 12.50. */
  step: number;
}

/** A number in digits, read without knowing the language of its text. */
export interface DigitFigure {
  /** In ASCII digits. */
  text: string;
  start: number;
  end: number;
  /** Two for "1.500", and none for "1.2.3". Signs are left out, since "fell by 5" and "-5" say the same. */
  readings: Reading[];
  /** What the word after it may multiply it by. */
  scales: number[];
  /** The figures that it would be if its marks parted them: "5 200", "3.4.2024". */
  parts: DigitFigure[];
}

const GROUP_GAP = String.raw`['’ \u00a0\u202f\u2009]`;
const FIGURE = new RegExp(
  String.raw`[1-9]\d{0,2}(?:${GROUP_GAP}\d{3}(?!\d)){1,8}(?:[.,]\d+)?|\d+(?:[.,]\d+)*|(?<![^\s($])\.\d+`,
  "g",
);
const WITH_POINT = /^(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.(\d+))?$/;
const WITH_COMMA = /^(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$/;
/** A double cannot tell longer numbers apart, so they are compared as text. */
const MAX_DIGITS = 15;

export function digitFigures(text: string): DigitFigure[] {
  const plain = plainDigits(text)
    .replace(/[٫．](?=\d)/g, ".")
    .replace(/٬/g, ",");
  const figureAt = (written: string, start: number): DigitFigure => {
    const end = start + written.length;
    const readings = readingsOf(written);
    const pieces = new RegExp(GROUP_GAP).test(written) ? /[\d.,]+/g : /,/.test(written) ? /[\d.]+/g : /\d+/g;
    // In "[1,200]" and "Kettle,30,100" the commas may part a list.
    const inList = /[[,]/.test(plain.charAt(start - 1)) || /^(?:\]|,\S)/.test(plain.slice(end, end + 2));
    const mayPart = readings.length === 0 || written.includes(" ") || (inList && written.includes(","));
    const parts = mayPart ? [...written.matchAll(pieces)].filter(([piece]) => piece !== written) : [];
    return {
      text: written,
      start,
      end,
      readings,
      scales: scalesAt(plain.slice(end, end + 24)),
      parts: parts.map(({ 0: piece, index }) => figureAt(piece, start + index)),
    };
  };
  return [...plain.matchAll(FIGURE)].map(({ 0: written, index }) => figureAt(written, index));
}

function readingsOf(written: string): Reading[] {
  const bare = written.replace(/[^\d.,]/g, "");
  const digits = bare.replace(/\D/g, "");
  const readings = [WITH_POINT, WITH_COMMA].flatMap((form) => {
    const match = form.exec(bare);
    const decimals = match?.[1]?.length ?? 0;
    if (!match || digits.length - decimals > MAX_DIGITS) return [];
    return [{ value: Number(`${digits}e-${decimals}`), step: 10 ** -decimals }];
  });
  return readings[0]?.value === readings[1]?.value ? readings.slice(0, 1) : readings;
}
