import { CsvError, type Info, parse } from "csv-parse/sync";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { fieldOf } from "./case.js";

/** One entry of a case file, or why it cannot be read. */
export type CaseRecord = { line: number } & ({ value: unknown } | { problem: string });

interface Row {
  line: number;
  cells: string[];
}

const DELIMITERS = ["\t", ";", ",", "|"];
/** A title and notes may stand above the header. */
const HEADER_WITHIN = 20;

/** The entries of JSON Lines, a JSON array or CSV, each with the line on which it begins. */
export async function caseRecords(file: string, saved: string): Promise<CaseRecord[]> {
  // Cases pasted from a chat come in a Markdown fence. Its lines are blanked, so the rest keep their numbers.
  const text = /^\s*```/.test(saved) ? saved.replace(/^```\w*$/gm, "") : saved;
  if (/\.[ct]sv$/i.test(file)) return csvRecords(file, text);
  if (/^\s*\[\s*\{/.test(text)) return arrayRecords(file, text);
  return /\.(?:nd)?jsonl?$/i.test(file) || /^\s*\{/.test(text) ? lineRecords(text) : csvRecords(file, text);
}

function lineRecords(text: string): CaseRecord[] {
  return text.split("\n").flatMap((content, index): CaseRecord[] => {
    if (/^\s*(?:$|#|\/\/)/.test(content)) return [];
    try {
      return [{ line: index + 1, value: JSON.parse(content.trim().replace(/,$/, "")) }];
    } catch (error) {
      return [{ line: index + 1, problem: `it is not JSON (${messageOf(error)}). Put each case on one line.` }];
    }
  });
}

/** JSON is YAML too, and that parser knows where each item stands. */
async function arrayRecords(file: string, text: string): Promise<CaseRecord[]> {
  const { isNode, isSeq, LineCounter, parseDocument } = await import("yaml");
  const lineCounter = new LineCounter();
  const { contents, errors } = parseDocument(text, { lineCounter, schema: "json", prettyErrors: false });
  const lineOf = (offset = 0): number => lineCounter.linePos(offset).line;
  if (errors[0])
    throw new FourfoldError("invalid_input", `${file}, line ${lineOf(errors[0].pos[0])}: ${errors[0].message}`);
  return (isSeq(contents) ? contents.items : [])
    .filter(isNode)
    .map((item) => ({ line: lineOf(item.range[0]), value: item.toJSON() }));
}

function csvRecords(file: string, text: string): CaseRecord[] {
  const { delimiter, header } = findHeader(file, text);
  return rowsOf(file, text, delimiter)
    .filter(({ line, cells }) => line > header.line && cells.some(Boolean) && String(cells) !== String(header.cells))
    .map(({ line, cells }) =>
      cells.slice(header.cells.length).some(Boolean)
        ? {
            line,
            problem: `it has more cells than the header. Put quotation marks round a value that holds "${delimiter}".`,
          }
        : { line, value: Object.fromEntries(header.cells.map((name, column) => [name, cells[column] ?? ""])) },
    );
}

/** The delimiter is the one under which an early row names the request and the most other fields. */
function findHeader(file: string, text: string): { delimiter: string; header: Row } {
  const lines = text.split("\n", HEADER_WITHIN);
  const [best] = DELIMITERS.flatMap((delimiter) =>
    lines.map((content, index) => {
      const cells = content.split(delimiter).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
      return { delimiter, header: { line: index + 1, cells }, fields: cells.flatMap((cell) => fieldOf(cell) ?? []) };
    }),
  )
    .filter(({ fields }) => fields.includes("request"))
    .sort((a, b) => b.fields.length - a.fields.length);
  if (best) return best;
  throw new FourfoldError(
    "invalid_input",
    `${file} has no header with a column named "request" or "question". Add one.`,
  );
}

function rowsOf(file: string, text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  let line = 1;
  const collect = (record: string[], { lines }: Pick<Info, "lines">): null => {
    // Exports write ="007" to make Excel keep the zeros.
    rows.push({ line, cells: record.map((cell) => cell.trim().replace(/^="(.*)"$/, "$1")) });
    line = lines + 1;
    return null;
  };
  try {
    parse(text, {
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      record_delimiter: "\n",
      on_record: collect,
      delimiter,
    });
    return rows;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new FourfoldError(
      "invalid_input",
      `${file}, line ${line}: a quotation mark is never closed. Close it, or double it.`,
    );
  }
}
