import Fraction from "fraction.js";
import { FourfoldError } from "../core/errors.js";
import { calculateDates, datesOf } from "./calendar.js";

/** Characters of a calculation. A longer one is not worked out. @limit Answers */
const MAX_LENGTH = 500;
/** Digits of a base times its exponent. A larger power is not worked out. @limit Answers */
const MAX_DIGITS = 1000;
const SHOWN_DECIMALS = 10;

const NUMBER = /\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+/g;
const TOKEN = new RegExp(`${NUMBER.source}|\\S`, "g");
const OPENING = /^(?:please )?(?:what is|what['’]s|how much is|calculate|compute|evaluate|work out):? /i;
const DATE_OR_CODE = /^\d+([-/])\d+\1\d+$|^\d{3,4}-\d{4}$|(?<![\d.,])0\d/;
const SPELLINGS: [RegExp, string][] = [
  [/ ?percent\b/gi, "%"],
  [/\bplus\b/gi, "+"],
  [/\bminus\b|−/gi, "-"],
  [/\bto the power of\b|\*\*/gi, "^"],
  [/ squared\b/gi, "^2"],
  [/\btimes\b|\bmultiplied by\b|(?<=% )of\b|(?<=[\d)] ?)x(?= ?[\d(])|×/gi, "*"],
  [/\bdivided by\b|÷/gi, "/"],
  [/[$€£]/g, ""],
];

/** The expression in a request that is arithmetic and nothing else, such as "What is 15% of 80?". */
export function arithmeticIn(request: string): string | undefined {
  if (request.length > MAX_LENGTH) return undefined;
  const bare = request
    .replace(/\s+/g, " ")
    .replace(OPENING, "")
    .replace(/[ =?.!]+$/, "");
  const expression = SPELLINGS.reduce((text, [spelling, symbol]) => text.replace(spelling, symbol), bare).trim();
  const isArithmetic = /^[\d.,()%^*/+ -]+$/.test(expression) && /[\d)%] ?[-+*/^][ (+-]*\.?\d/.test(expression);
  return isArithmetic && !DATE_OR_CODE.test(expression) ? expression : undefined;
}

/** The numbers written in a text, in one spelling: "1,200.50" gives "1200.5". */
export function operandsOf(text: string): string[] {
  return (text.match(NUMBER) ?? []).map((number) => String(Number(number.replaceAll(",", ""))));
}

/**
 * Works out `+ - * / ^ %` and brackets in exact fractions, and gives the whole equation: "0.1 + 0.2 = 0.3".
 * A result with no exact decimal is given both ways: "1 / 3 = 1/3 ≈ 0.3333333333". An expression with a date in it
 * is one for the calendar.
 */
export function calculate(expression: string): string {
  if (expression.length > MAX_LENGTH) throw refusal(`it is over ${MAX_LENGTH} characters`);
  if (datesOf(expression).dates.length > 0) return calculateDates(expression);
  const tokens: string[] = expression.match(TOKEN) ?? [];
  const value = sum(tokens);
  if (tokens.length > 0) throw refusal(`"${tokens[0]}" is out of place`);
  return `${expression.trim()} = ${written(value)}`;
}

function sum(tokens: string[]): Fraction {
  let value = product(tokens);
  while (tokens[0] === "+" || tokens[0] === "-") {
    const adds = tokens.shift() === "+";
    // As on a till, "80 + 15%" adds 15% of 80.
    const isShare = tokens[1] === "%" && !["*", "/", "^"].includes(tokens[2] ?? "");
    const term = isShare ? product(tokens).mul(value) : product(tokens);
    value = adds ? value.add(term) : value.sub(term);
  }
  return value;
}

function product(tokens: string[]): Fraction {
  let value = power(tokens);
  while (tokens[0] === "*" || tokens[0] === "/") {
    value = tokens.shift() === "*" ? value.mul(power(tokens)) : divide(value, power(tokens));
  }
  return value;
}

function power(tokens: string[]): Fraction {
  if (take(tokens, "-")) return power(tokens).neg();
  if (take(tokens, "+")) return power(tokens);
  const plain = operand(tokens);
  const base = take(tokens, "%") ? plain.div(100) : plain;
  if (!take(tokens, "^")) return base;

  const exponent = power(tokens);
  if (exponent.d !== 1n) throw refusal("a power must be a whole number");
  const digits = Math.max(String(base.n).length, String(base.d).length) * Number(exponent.n);
  if (digits > MAX_DIGITS) throw refusal("the result is too large");
  const raised = new Fraction((base.s * base.n) ** exponent.n, base.d ** exponent.n);
  return exponent.s < 0n ? divide(new Fraction(1), raised) : raised;
}

function operand(tokens: string[]): Fraction {
  if (take(tokens, "(")) {
    const value = sum(tokens);
    if (!take(tokens, ")")) throw refusal("a bracket is not closed");
    return value;
  }
  const token = tokens.shift();
  if (!token || !/\d/.test(token)) throw refusal(token ? `"${token}" is out of place` : "a number is missing");
  const [whole, decimals = ""] = token.replaceAll(",", "").split(".");
  return new Fraction(BigInt(whole + decimals), 10n ** BigInt(decimals.length));
}

function take(tokens: string[], symbol: string): boolean {
  return tokens[0] === symbol && tokens.shift() === symbol;
}

function divide(dividend: Fraction, divisor: Fraction): Fraction {
  if (divisor.n === 0n) throw refusal("it divides by zero");
  return dividend.div(divisor);
}

function written(value: Fraction): string {
  const terminates = 10n ** BigInt(MAX_DIGITS) % value.d === 0n;
  if (terminates) return value.toString(MAX_DIGITS);
  return `${value.toFraction()} ≈ ${value.round(SHOWN_DECIMALS).toString(SHOWN_DECIMALS)}`;
}

function refusal(reason: string): FourfoldError {
  return new FourfoldError("invalid_input", `That cannot be calculated: ${reason}.`);
}
