import type { Evidence } from "../../../core/evidence.js";
import type { Corpus } from "../../../evidence/corpus/corpus.js";
import { SEARCH, type Source } from "../../../evidence/sources/source.js";
import { describeColumns, rowsLike } from "../../../evidence/tables/describe.js";
import { QUERY_FORM } from "../../../evidence/tables/query.js";
import { mayHoldRows } from "../../../evidence/tables/tables-in.js";
import { fence } from "../../../models/fence.js";
import type { PatternRun } from "../../graph.js";
import type { Draft, Lookup, State } from "../state.js";
import { type FoundTable, holds, tablesAt, titleOf } from "./find.js";
import { doubtsOf, isTableResult, tableLookup } from "./look-up.js";

/** A table of which the model is shown some rows. */
export interface ShownTable {
  id: string;
  description: string;
  /** Evidence with rows that are no better a match than others which are not shown. */
  samples: string[];
  caveat: string;
}

/** Tables that a model is shown for one question. @limit Answers */
const MAX_TABLES = 8;

export async function shownTables(
  corpus: Corpus,
  shown: Evidence[],
  { lookups, rounds }: Pick<State, "lookups" | "rounds">,
  run: PatternRun,
): Promise<ShownTable[]> {
  const passages = shown.filter((each) => each.kind === "passage" && mayHoldRows(each));
  if (passages.length === 0) return [];
  const asked = [run.task.request, ...lookups.flatMap(({ to, input }) => (to === SEARCH ? String(input) : []))].join(
    "\n",
  );
  return run.observe(`tables:${rounds}`, async () => {
    const found = new Map<FoundTable, { id: string; parts: Evidence[] }>();
    for (const passage of passages) {
      for (const [index, table] of (await tablesAt(corpus, passage, run)).entries()) {
        const { id = index > 0 ? `${passage.id}.${index + 1}` : passage.id, parts = [] } = found.get(table) ?? {};
        found.set(table, { id, parts: [...parts, passage] });
      }
    }
    const tables: ShownTable[] = [];
    for (const [table, { id, parts }] of found) tables.push({ id, ...(await describe(table, parts, asked)) });
    return tables;
  });
}

async function describe(table: FoundTable, parts: Evidence[], asked: string): Promise<Omit<ShownTable, "id">> {
  const { rows, document } = table;
  const unseen = rows.filter((row) => !parts.some((part) => holds(part, row)));
  const samples: string[] = [];
  for (const part of unseen.length > 0 ? parts : []) {
    let isSingledOut = false;
    for (const row of rows.filter((each) => holds(part, each)))
      isSingledOut ||= (await rowsLike(row, asked, unseen, 1)).length === 0;
    if (!isSingledOut) samples.push(part.id);
  }
  const seen = rows.length - unseen.length;
  const description = [
    `From: ${titleOf(table)}`,
    `It has ${rows.length} rows. You see ${unseen.length > 0 ? `only ${seen}` : "all"} of them, in ${parts.map(({ id }) => id).join(", ")}.`,
    ...(await describeColumns(table)),
  ].join("\n");
  const caveat = `This rests on only ${seen} of the ${rows.length} rows of a table in ${document.title}, so it may be incomplete.`;
  return { description, samples, caveat };
}

/** What the drafting model is told of the tables. A request that meets none is spared all of it. */
export function tablesPrompt(tables: ShownTable[], sources: readonly Source[]): string[] {
  if (tables.length === 0) return [];
  return [
    ...tables.slice(0, MAX_TABLES).map(({ id, description }) => fence(`table ${id}`, description)),
    `Some of the evidence is rows of these tables. To count, add up, rank or group rows, or to list rows of a table that you do not see whole, send a lookup to "${tableLookup(sources)}". Code runs it over every row and leaves out total rows. Then quote a few words of its result in each claim; the rows are cited for you, and any doubt that it states is passed on. To read single rows that you see, no lookup is needed. ${QUERY_FORM}`,
  ];
}

/** What the requester must be told: the doubts of each result that was used, and that rows were only a sample. */
export function tableCaveats(drafts: Draft[], tables: ShownTable[], lookups: Lookup[], run: PatternRun): string[] {
  const quoted = new Set(drafts.flatMap(({ quotes }) => quotes.map(({ evidence }) => evidence)));
  const queries = lookups.flatMap(({ evidenceIds }) => {
    const result = evidenceIds[0] && run.evidence(evidenceIds[0]);
    return result && isTableResult(result) ? { result, evidenceIds } : [];
  });
  const direct = queries.filter(({ result }) => quoted.has(result.id));
  const used =
    direct.length > 0 ? direct : queries.filter(({ evidenceIds }) => evidenceIds.some((id) => quoted.has(id)));
  const found = new Set(queries.flatMap(({ evidenceIds }) => evidenceIds));
  const sampled = tables.filter(({ samples }) => samples.some((id) => quoted.has(id) && !found.has(id)));
  return [...new Set([...used.flatMap(({ result }) => doubtsOf(result)), ...sampled.map(({ caveat }) => caveat)])];
}
