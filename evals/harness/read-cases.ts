import { readFile } from "node:fs/promises";
import { type PatternDefinition, requirePattern } from "../../agents/registered/definition.js";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import { LOCAL_OPERATOR } from "../../core/principal.js";
import { decode } from "../../evidence/read/decode.js";
import { type Case, caseOf } from "./case.js";
import { caseRecords } from "./case-records.js";

export interface CaseFile {
  cases: Case[];
  malformed: { line: number; message: string }[];
  warnings: string[];
}

/** Reads what it can. It throws only when the file holds no usable case. */
export async function readCases(file: string, patterns: readonly PatternDefinition[] = []): Promise<CaseFile> {
  const read: CaseFile = { cases: [], malformed: [], warnings: [] };
  const text = await textOf(file, read.warnings);
  const ids = new Map<string, number>();
  const ignored = new Set<string>();
  for (const { line, ...record } of await caseRecords(file, text)) {
    try {
      if ("problem" in record) throw new FourfoldError("invalid_input", record.problem);
      const { id: given, unused, ...found } = caseOf(record.value);
      requirePattern(patterns, found.labels.pattern, LOCAL_OPERATOR);
      const id = given ?? fingerprint([found.request, found.options]).slice(0, 12);
      const count = (ids.get(id) ?? 0) + 1;
      ids.set(id, count);
      read.cases.push({ id: count > 1 ? `${id}#${count}` : id, line, ...found });
      for (const name of unused) ignored.add(JSON.stringify(name));
    } catch (error) {
      read.malformed.push({ line, message: `${file}, line ${line}: ${messageOf(error)}` });
    }
  }
  if (read.cases.length === 0) {
    const example = '{"request": "What is the return window?", "expected": "30 days"}';
    throw new FourfoldError(
      "invalid_input",
      read.malformed[0]?.message ?? `${file} has no cases. Write one a line: ${example}`,
    );
  }
  if (ignored.size > 0)
    read.warnings.push(`${file} has fields that are ignored: ${[...ignored].slice(0, 10).join(", ")}.`);
  return read;
}

async function textOf(file: string, warnings: string[]): Promise<string> {
  if (/\.(?:xls[xmb]?|ods|numbers)$/i.test(file)) {
    throw new FourfoldError("invalid_input", `${file} is a workbook. Save the sheet of cases as CSV.`);
  }
  const bytes = await readFile(file).catch((error) => {
    throw new FourfoldError(
      "invalid_input",
      `Cannot read ${file} (${messageOf(error)}). Name a JSONL or CSV file of cases.`,
    );
  });
  return decode({ name: file, bytes }, () =>
    warnings.push(`${file} is not clean UTF-8. If its text looks wrong, save it as UTF-8.`),
  );
}
