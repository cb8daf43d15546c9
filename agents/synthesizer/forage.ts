import { FourfoldError, messageOf, mustPassThrough } from "../../core/errors.js";
import type { NewEvidence } from "../../core/evidence.js";
import { CALCULATOR, readSource, SEARCH, sourcesFor } from "../../evidence/sources/source.js";
import type { PatternRun } from "../graph.js";
import { passageOf } from "../passages.js";
import { calculationOf } from "./calculations.js";
import { searchPastCopies } from "./copies.js";
import { DOCUMENT, readDocument, surroundings } from "./read-document.js";
import type { Knowledge, Lookup, Node, SubQuery } from "./state.js";
import { moreRows } from "./tables/find.js";
import { lookUpTable, tableLookup } from "./tables/look-up.js";

export const PASSAGES_PER_SEARCH = 8;

/** Runs the pending sub-queries and enters what they find in the ledger. A failing source does not end the run. */
export function forage(knowledge: Knowledge): Node {
  return async ({ pending, lookups, rounds }, run) => {
    // They run together, but enter the ledger in order, so that evidence has the same ids in a replay.
    let reads: Promise<PromiseSettledResult<NewEvidence[]>[]> | undefined;
    const resultOf = async (index: number): Promise<NewEvidence[]> => {
      reads ??= Promise.allSettled(pending.map((query) => lookUp(query, knowledge, run)));
      const read = (await reads)[index];
      if (read?.status !== "fulfilled") throw read?.reason;
      return read.value;
    };

    const done: Lookup[] = [];
    for (const [index, query] of pending.entries()) {
      try {
        const found = await run.gather(`forage:${rounds + 1}:${index + 1}`, () => resultOf(index));
        done.push({ ...query, evidenceIds: found.map(({ id }) => id) });
      } catch (error) {
        run.signal.throwIfAborted();
        if (query.to === SEARCH || mustPassThrough(error)) throw error;
        done.push({ ...query, evidenceIds: [], failure: messageOf(error) });
      }
    }
    return { lookups: [...lookups, ...done], pending: [], rounds: rounds + 1 };
  };
}

async function lookUp(
  { to, input, refusal }: SubQuery,
  { corpus, sources }: Knowledge,
  run: PatternRun,
): Promise<NewEvidence[]> {
  if (refusal) throw new FourfoldError("invalid_input", refusal);
  const { principal, signal } = run;
  const query = typeof input === "string" ? input : JSON.stringify(input);
  if (to === CALCULATOR) return [calculationOf(query, run)];
  if (to === DOCUMENT) return readDocument(corpus, query, run);
  if (to === tableLookup(sources)) return lookUpTable(corpus, query, run);
  if (to === SEARCH) {
    const hits = await searchPastCopies(corpus, query, { limit: PASSAGES_PER_SEARCH, principal, signal });
    const around = run.model ? await surroundings(corpus, hits, run) : [];
    const rows = run.model ? await moreRows(corpus, [...hits, ...around], query, run) : [];
    return [...hits, ...rows, ...around].map((hit) => ({ ...passageOf(hit), query }));
  }
  const source = sourcesFor(principal, sources).find(({ name }) => name === to);
  if (!source) throw new FourfoldError("not_found", "There is no such source.");
  const context = { ...run.shared(), runId: run.id, principal, signal };
  return (await readSource(source, input, context)).map((record) => ({ ...record, query }));
}
