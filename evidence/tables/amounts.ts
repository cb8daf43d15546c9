import Fraction from "fraction.js";
import { plainDigits, SCALES } from "../../language/figures/numerals.js";
import { conversion, UNITS } from "../../language/figures/units.js";

export type DecimalMark = "." | ",";

/** A number in a cell, before its column has said how to read it. */
export interface WrittenAmount {
  digits: string;
  /** Its sign, times any "k" or "million". */
  factor: number;
  unit: string;
}

export interface Amount {
  value: Fraction;
  /** "" for none. */
  unit: string;
}

const CURRENCY = String.raw`(?:US|CA?|AU?|R|NZ|HK)?\p{Sc}|[A-Z]{3}(?= )|kr\.?|Fr\.`;
const AMOUNT = new RegExp(
  String.raw`^(?<lead>[-−–+( ]*)(?<currency>${CURRENCY})?(?<sign>[-−–+( ]*)(?<digits>\d+(?:[.,'’]\d+| \d{3}(?!\d))*|[.,]\d+)(?:[.,][-–])?(?<trail>[-)]?) ?(?<after>[^\d()]{0,24}?[23]?)\)?\**$`,
  "u",
);
const FORMS: Record<DecimalMark, RegExp> = {
  ".": /^(?:\d*|[1-9]\d{0,2}(?:[,'’ ]\d{2,3})*[,'’ ]\d{3})(?:\.\d+)?$/,
  ",": /^(?:\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+)(?:,\d+)?$/,
};
const SUFFIXES: Record<string, number> = { k: 1e3, K: 1e3, M: 1e6 };
/** Elsewhere these are metres and bytes. */
const MONEY_SUFFIXES: Record<string, number> = { ...SUFFIXES, m: 1e6, B: 1e9 };

export function writtenAmount(cell: string): WrittenAmount | undefined {
  if (cell.length > 80) return undefined;
  const groups = AMOUNT.exec(plainDigits(cell).replace(/\s/g, " "))?.groups;
  if (!groups) return undefined;
  const { lead = "", currency, sign = "", digits = "", trail, after = "" } = groups;
  if (marksOf(digits).length === 0 || (/^[-–/:+]/.test(after) && !/^\/\p{L}/u.test(after))) return undefined;
  const [word = "", ...rest] = after.trim().split(" ");
  const isMoney = currency !== undefined || /^(?:\p{Sc}|[A-Z]{3})$/u.test(rest[0] ?? "");
  const scale = SCALES.get(word.toLowerCase().replace(/\.$/, "")) ?? (isMoney ? MONEY_SUFFIXES : SUFFIXES)[word];
  const unit = [currency, scale ? rest.join(" ") : after.trim()].flatMap((part) => (part ? unitNamed(part) : []));
  const isNegative = /[-−–(]/.test(lead + sign) || (trail === "-" && !after);
  return { digits, factor: (isNegative ? -1 : 1) * (scale ?? 1), unit: [...new Set(unit)].join(" ") };
}

/** The decimal marks with which these digits make a number. */
export function marksOf(digits: string): DecimalMark[] {
  return ([".", ","] as const).filter((mark) => FORMS[mark].test(digits));
}

/** "1.500" is one and a half, or fifteen hundred. */
export function isAmbiguous({ digits }: WrittenAmount): boolean {
  return /[.,]/.test(digits) && marksOf(digits).length === 2;
}

/** Reads it with the column's mark, unless only the other makes a number of it. */
export function amountOf({ digits, factor, unit }: WrittenAmount, usual: DecimalMark): Amount {
  const marks = marksOf(digits);
  const [whole = "", decimals = ""] = digits.split(marks.includes(usual) ? usual : (marks[0] ?? usual));
  const value = new Fraction(BigInt((whole + decimals).replace(/\D/g, "")), 10n ** BigInt(decimals.length));
  return { value: value.mul(factor), unit };
}

/** The amount in another unit, if it converts exactly. */
export function converted(amount: Amount, unit: string): Amount | undefined {
  if (amount.unit === unit) return amount;
  const [from, to] = [amount.unit, unit].map((name) => UNITS.get(name.toLowerCase()));
  if (!from || !to || conversion(from, to) === undefined) return undefined;
  if (from.base !== to.base) return { value: amount.value, unit };
  return { value: amount.value.mul(from.factor.toFixed(6)).div(to.factor.toFixed(6)), unit };
}

/** One name for each unit, however it is spelled. */
export function unitNamed(spelling: string): string {
  return UNITS.get(spelling.toLowerCase())?.name ?? spelling.replace(/(?<=\p{Ll}{3})s$/u, "");
}

const SHOWN_DECIMALS = 6;

/** "= 12.5 kg", or "≈ 0.333333" where no short decimal is exact. */
export function equalTo({ value, unit }: Amount): string {
  const rounded = value.round(SHOWN_DECIMALS);
  const isExact = 10n ** 20n % value.d === 0n;
  return `${isExact ? "=" : "≈"} ${(isExact ? value : rounded).toString(20)} ${unit}`.trimEnd();
}
