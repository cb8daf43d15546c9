import type { NewEvidence } from "../../core/evidence.js";
import { calculate, operandsOf } from "../../evidence/calculator.js";
import { datesOf } from "../../evidence/calendar.js";
import { CONSTANTS } from "../../evidence/check/unsourced-figure.js";
import { CALCULATOR } from "../../evidence/sources/source.js";
import { dateAgrees } from "../../language/figures/dates.js";
import { type Fact, facts } from "../../language/figures/facts.js";
import type { PatternRun } from "../graph.js";

/** Months in a quarter, quarters in a year, working days in a week, and fortnights in a year. */
const PERIODS = ["3", "4", "5", "26"];
const WEEK_MS = 7 * 86_400_000;

/** Throws if the expression cannot be worked out. */
export function calculationOf(query: string, { startedAt }: PatternRun): NewEvidence {
  const [text, date] = [calculate(query), startedAt.toISOString()];
  return {
    kind: "calculation",
    source: CALCULATOR,
    title: CALCULATOR,
    text,
    query,
    sourceType: "system_of_record",
    date,
  };
}

/** A calculation becomes evidence, so an invented number or date must not get in by way of one. */
export function refusalOf(expression: string, known: string[], today: Date): string | undefined {
  const stated = known.flatMap((text) => facts(text));
  const { dates, rest } = datesOf(expression);
  const operands = operandsOf(rest);
  if (dates.length + operands.length < 2) return "That is a number, not a calculation.";

  const spelled = stated.flatMap((fact) => ("value" in fact ? [String(Math.abs(fact.value))] : []));
  const given = new Set([...known.flatMap(operandsOf), ...spelled]);
  // A mean divides by the number of its terms.
  const isConstant = (operand: string): boolean =>
    CONSTANTS.includes(operand) ||
    (PERIODS.includes(operand) && new RegExp(String.raw`[*/] ?${operand}\b`).test(rest)) ||
    (Number.isInteger(Number(operand)) && Number(operand) < operands.length);
  const isGrounded = dates.length > 0 || operands.some((operand) => given.has(operand));
  const invented =
    dates.find((date) => !isStated(date, stated, today)) ??
    operands.find((operand) => !given.has(operand) && !(isGrounded && isConstant(operand)));
  return invented && `${invented} is in neither the request nor the evidence.`;
}

/** A date with no year, as in "I joined on 3 March", is within a year of today. A bare year gives its two ends. */
function isStated(date: string, stated: Fact[], today: Date): boolean {
  const [used] = facts(date);
  if (used?.kind !== "date") return false;
  const isNear = Math.abs((used.year ?? 0) - today.getUTCFullYear()) <= 1;
  const isEnd = /-01-01$|-12-31$/.test(date);
  const gives = (fact: Fact): boolean =>
    fact.kind === "date" && dateAgrees(fact, used) && (fact.year ? Boolean(fact.month) || isEnd : isNear);
  // "Yesterday" and "next Friday" name no date, and the judge checks that the right one was taken.
  return Math.abs(Date.parse(date) - today.getTime()) <= WEEK_MS || stated.some(gives);
}
