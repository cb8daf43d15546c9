import type { Result } from "../../core/result.js";
import { checkClaim } from "../../evidence/check/check-claim.js";
import { isNumber, tokensOf } from "../../uncertainty/normalize.js";
import type { Labels } from "./case.js";

export interface Check {
  label: "answer" | "pattern" | "workflow" | "status" | "documents";
  passed: boolean;
  expected: string;
  actual: string;
}

/** From this length on, an expected answer is a statement, which may be worded otherwise. */
const SENTENCE_TOKENS = 5;

/** One check for each label. A case that could not be run has no result, and fails them all. */
export function grade({ answers, pattern, workflow, status, documents }: Labels, result?: Result): Check[] {
  // The planner starts workflows too.
  const starters = (result?.parts ?? (result ? [result] : [])).flatMap(({ route, steps }) => [route, ...steps]);
  const workflows = [...new Set(starters.flatMap(({ workflow }) => workflow ?? []))];
  const cited = [...new Set(result?.claims.flatMap(({ citations }) => citations.map(({ documentId }) => documentId)))];
  const checks: Check[] = [];
  const check = (label: Check["label"], expected: string, actual: string | undefined, passed: boolean): void => {
    checks.push({ label, passed: passed && result !== undefined, expected, actual: actual || "none" });
  };

  if (pattern) check("pattern", pattern, result?.pattern, result?.pattern === pattern);
  if (workflow !== undefined) {
    check(
      "workflow",
      workflow ?? "none",
      workflows.join(", "),
      workflow ? workflows.includes(workflow) : workflows.length === 0,
    );
  }
  if (status) check("status", status, result?.status, result?.status === status);
  if (answers) {
    // An abstention or an error may well repeat the words of the request.
    const answer = result?.status === (status ?? "completed") ? result.answer : undefined;
    const passed = answer !== undefined && answers.some((expected) => says(answer, expected));
    check("answer", answers.join(" | "), answer ?? (result && `(${result.status})`), passed);
  }
  if (documents) {
    const passed = documents.every((name) => cited.some((id) => isNamed(id, name)));
    check("documents", documents.join(", "), cited.join(", "), passed);
  }
  return checks;
}

function says(answer: string, expected: string): boolean {
  const sought = comparable(expected);
  if (sought.length === 0) return answer.includes(expected);
  if (` ${comparable(answer).join(" ")} `.includes(` ${sought.join(" ")} `)) return true;
  return sought.length >= SENTENCE_TOKENS && checkClaim(expected, [answer]).supported;
}

/** Alone, "3.50" is read as an amount, and inside a sentence it might not be. */
function comparable(text: string): string[] {
  return tokensOf(text).map((token) => (isNumber(token) ? token.replace(/^(-?\d+\.\d*[1-9])0+$/, "$1") : token));
}

/** A file's id is its name, which a person may give with its folder, or without its extension. */
function isNamed(id: string, name: string): boolean {
  return (
    `/${name.replaceAll("\\", "/")}`.endsWith(`/${id}`) || name === id || name === id.replace(/\.[a-z]{2,5}$/i, "")
  );
}
