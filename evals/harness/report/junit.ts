import type { CasesReport } from "../evaluate.js";
import type { CaseResult } from "../run-cases.js";
import { markup } from "./markup.js";
import { describeComparison, faultsOf } from "./wording.js";

interface TestCase {
  name: string;
  ms?: number;
  outcome?: "failure" | "error" | "skipped";
  lines: string[];
}

/** A test for each case, for each malformed line, and for the comparison. */
export function junit({ suite, startedAt, results, malformed, comparison }: CasesReport): string {
  const tests: TestCase[] = [
    ...results.map(testOf),
    ...malformed.map(({ line, message }): TestCase => ({ name: `line ${line}`, outcome: "error", lines: [message] })),
  ];
  if (comparison) {
    tests.push({
      name: "no regression",
      outcome: comparison.regressed ? "failure" : undefined,
      lines: [describeComparison(comparison)],
    });
  }
  const count = (outcome: TestCase["outcome"]): number => tests.filter((test) => test.outcome === outcome).length;
  const elements = tests.map(({ name, ms = 0, outcome, lines }) => {
    const why = outcome && markup`<${outcome} message="${lines[0]}">${lines.join("\n")}</${outcome}>`;
    return markup`    <testcase classname="${suite}" name="${name}" time="${ms / 1000}">${why}</testcase>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="${suite}" timestamp="${startedAt.slice(0, 19)}" tests="${tests.length}" failures="${count("failure")}" errors="${count("error")}" skipped="${count("skipped")}">
${elements}  </testsuite>
</testsuites>
`.source;
}

function testOf(result: CaseResult): TestCase {
  const { id, request, passed, status, usage } = result;
  const test = { name: `${request.slice(0, 200)} [${id}]`, ms: usage?.ms, lines: faultsOf(result) };
  if (passed) return test;
  if (status === "failed") return { ...test, outcome: "error" };
  return passed === null
    ? { ...test, outcome: "skipped", lines: ["The case has no labels."] }
    : { ...test, outcome: "failure" };
}
