import { calculate, operandsOf } from "../calculator.js";

/** Numbers that a calculation may bring along, to halve, to take a percentage or to convert units. */
export const CONSTANTS: string[] = ["1", "2", "7", "12", "24", "52", "60", "100", "365", "1000"];

const FIGURE = /\d+(?:[.,]\d+)*/g;
const LIST_NUMBER = /^[\s*#>-]*\d{1,2}[.)]\s/gm;

/**
 * The first figure of a text that is in none of its sources, and that no calculation on their figures gives. It holds
 * in any language, since it reads digits alone, with either mark for decimals.
 */
export function unsourcedFigure(
  text: string,
  sources: readonly string[],
  calculations: readonly string[] = [],
): string | undefined {
  const known = new Set<string>();
  const learn = (source: string): void => {
    for (const figure of figuresIn(source)) {
      for (const value of [...valuesOf(figure), ...figure.split(/[.,]/), ...figure.split(",")].map(Number)) {
        known.add(String(value)).add(String(Number(value.toFixed(2))));
      }
      known.add(figure);
    }
  };
  sources.forEach(learn);
  for (const expression of calculations) {
    if (operandsOf(expression).every((operand) => known.has(operand) || CONSTANTS.includes(operand)))
      learn(resultOf(expression));
  }
  return figuresIn(text.replace(LIST_NUMBER, "")).find(
    (figure) => !known.has(figure) && !valuesOf(figure).some((value) => known.has(String(value))),
  );
}

function figuresIn(text: string): string[] {
  return text.normalize("NFKC").match(FIGURE) ?? [];
}

/** A mark groups thousands only before three digits, so "12.50" is never 1250. */
function valuesOf(figure: string): number[] {
  const pointed = figure.replace(/,(?=\d{3}(?!\d))/g, "");
  const commaed = figure.replace(/\.(?=\d{3}(?!\d))/g, "").replace(",", ".");
  return [pointed, commaed].map(Number).filter(Number.isFinite);
}

function resultOf(expression: string): string {
  try {
    return calculate(expression);
  } catch {
    return "";
  }
}
