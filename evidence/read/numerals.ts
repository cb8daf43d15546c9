export type Numerals = "decimal" | "lower-alpha" | "upper-alpha" | "lower-roman" | "upper-roman";

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

/** The number of a list's item, as its style writes it. */
export function numeral(number: number, style: Numerals): string {
  if (style === "decimal" || number < 1 || number > 3999) return String(number);
  const lower = style.endsWith("roman") ? roman(number) : letters(number);
  return style.startsWith("upper") ? lower.toUpperCase() : lower;
}

function roman(number: number): string {
  const [sign, worth] = ROMAN.find(([, least]) => least <= number) ?? [];
  return sign && worth ? sign + roman(number - worth) : "";
}

function letters(number: number): string {
  return number < 1 ? "" : letters(Math.floor((number - 1) / 26)) + String.fromCharCode(97 + ((number - 1) % 26));
}
