import { FourfoldError, validate } from "../../../core/errors.js";
import type { Evidence, NewEvidence } from "../../../core/evidence.js";
import { vetoAgainst } from "../../../evidence/check/veto.js";
import type { Corpus } from "../../../evidence/corpus/corpus.js";
import type { Source } from "../../../evidence/sources/source.js";
import { plain, type TableQuery, tableQuerySchema } from "../../../evidence/tables/query.js";
import { MAX_LISTED, runQuery } from "../../../evidence/tables/run-query.js";
import type { PatternRun } from "../../graph.js";
import { passageOf } from "../../passages.js";
import { toldBy } from "../check-in-code.js";
import type { Finding, Lookup } from "../state.js";
import { type FoundTable, hitOf, tablesAt, titleOf } from "./find.js";

const TABLE = "table";
const DOUBT = "Doubt: ";
const MAX_CITED_LENGTH = 30_000;
/** A period, or zero, needs no source: "last quarter" and "at a loss" name none. */
const FREE_VALUE = /^(?:0|[12]\d{3}-\d\d(?:-\d\d)?)$/;

/** What the lookup is called. A source that has the name keeps it, and none can have a space in its own. */
export function tableLookup(sources: readonly Source[]): string {
  return sources.some(({ name }) => name === TABLE) ? "document table" : TABLE;
}

/** The result of a query, and then the rows that it rests on. */
export async function lookUpTable(corpus: Corpus, input: string, run: PatternRun): Promise<NewEvidence[]> {
  const query = validate(tableQuerySchema, parsed(input), "table query");
  const ledger = run.events("evidence.added").map(({ evidence }) => evidence);
  const [id, nth = "1"] = query.table.trim().split(".");
  const passage = ledger.find((each) => each.id === id && each.kind === "passage");
  const table = passage && (await tablesAt(corpus, passage, run))[Number(nth) - 1];
  if (!table) throw new FourfoldError("not_found", 'In "table", give the id of one of the tables that are listed.');
  await refuseInvented(query, table, [...toldBy(run), ...ledger.map(({ text }) => text)]);

  const { lines, rows, doubts } = await runQuery(table, query);
  let room = MAX_CITED_LENGTH;
  const cited = rows.slice(0, MAX_LISTED).filter(({ start, end }) => {
    room -= end - start;
    return room >= 0;
  });
  const text = [
    ...lines,
    ...(cited.length < rows.length ? ["All of these rows were used, but only the first are cited."] : []),
    ...doubts.map((doubt) => DOUBT + doubt),
  ].join("\n");
  const { sourceType, date, url } = table.document;
  const title = `Query of ${titleOf(table)}`;
  return [
    { kind: "calculation", source: TABLE, title, text, query: input, sourceType, date, url },
    ...cited.map((row) => passageOf(hitOf(table, row))),
  ];
}

export function isTableResult({ kind, source }: Evidence): boolean {
  return kind === "calculation" && source === TABLE;
}

export function doubtsOf({ text }: Evidence): string[] {
  return text.split("\n").flatMap((line) => (line.startsWith(DOUBT) ? line.slice(DOUBT.length) : []));
}

/** Has a finding that quotes a result cite the rows behind it too: those that it names, or else all. */
export function withRows(finding: Finding, lookups: Lookup[], run: PatternRun): Finding {
  const quoted = new Set(finding.quotes.map(({ evidenceId }) => evidenceId));
  const said = ` ${wordsOf(finding.text ?? "")} `;
  const namesIn = ({ text }: Evidence): number =>
    text.split(/; |\||\t/).filter((field) => {
      const value = wordsOf(field.replace(/^.*?: /, ""));
      return /\p{L}/u.test(value) && said.includes(` ${value} `);
    }).length;
  const rows = lookups.flatMap(({ evidenceIds: [result = "", ...ids] }) => {
    if (!quoted.has(result) || !isTableResult(run.evidence(result))) return [];
    const all = ids.map((id) => run.evidence(id));
    const most = Math.max(...all.map(namesIn));
    return all.filter((row) => namesIn(row) === most && !quoted.has(row.id) && quoted.add(row.id));
  });
  const quotes = rows.map(({ id, text }) => ({ evidenceId: id, start: 0, end: text.length }));
  return { ...finding, quotes: [...finding.quotes, ...quotes] };
}

function wordsOf(text: string): string {
  return plain(text.replace(/[^\p{L}\p{M}\p{N}]+/gu, " "));
}

/** The result repeats its conditions and can be quoted, so no figure, address or sentence may get in by way of one. */
async function refuseInvented({ where }: TableQuery, { document }: FoundTable, known: string[]): Promise<void> {
  const values = where.flatMap(({ op, value }) =>
    value.filter((each) => !FREE_VALUE.test(each) && (/[<>]/.test(op) || !document.text.includes(each))),
  );
  const doubtful = values.filter((value) => /[\p{N}@/]|www\./u.test(value));
  const isKnown = (value: string): boolean =>
    [document.text, ...known].some((text) => plain(text).includes(plain(value)));
  if (values.some((value) => /\p{L}{2}.* \p{L}{2}/u.test(value) && !isKnown(value)))
    throw new FourfoldError("invalid_input", "A condition has words that are in neither the table nor the request.");
  if (doubtful.length === 0) return;
  const vetoOf = await vetoAgainst(known);
  if (doubtful.some(vetoOf))
    throw new FourfoldError(
      "invalid_input",
      "A condition has a figure that is in neither the request nor the evidence.",
    );
}

// What is not JSON is passed on as it is, for the schema to say what is wrong with it.
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
