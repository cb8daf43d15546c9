import type { Evidence } from "../../core/evidence.js";
import { canonicalJson } from "../../core/json.js";
import { vetoClaim } from "../../evidence/check/veto.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { CALCULATOR, type Source, sourcesFor } from "../../evidence/sources/source.js";
import { type PatternRun, requireModel } from "../graph.js";
import { refusalOf } from "./calculations.js";
import { checkEarly } from "./check-early.js";
import { toldBy } from "./check-in-code.js";
import { withoutLayout } from "./layout.js";
import { draftPrompt, draftSystem, repairPrompt, repairSystem } from "./prompts.js";
import { DOCUMENT, isPartial, MAX_READ_LENGTH } from "./read-document.js";
import { type DraftReply, draftOf, draftSchema, isGiven, isModelFault, repairSchema } from "./replies.js";
import {
  type Draft,
  evidenceOf,
  type Knowledge,
  type Lookup,
  type Node,
  type State,
  type SubQuery,
  type Update,
} from "./state.js";
import { shownTables, tableCaveats, tablesPrompt } from "./tables/show.js";

/** Rounds of drafting an answer. @limit Answers */
const MAX_ROUNDS = 4;
/** Lookups in a round of drafting. The rest are not made. @limit Answers */
const MAX_LOOKUPS_PER_ROUND = 5;
/** Claims in an answer. The rest are dropped, and the answer says so. @limit Answers */
export const MAX_CLAIMS = 100;
const MAX_GAPS = 20;
/** Characters of evidence in a prompt. The lowest ranked is left out. @limit Answers */
const MAX_EVIDENCE_LENGTH = 48_000;
const CUT = "The answer was too long, and its end is cut off.";
const READ_IN_PART = "The document is too long to read whole, so this rests on parts of it.";

/** Has the model write the answer from the evidence alone, or ask for the sub-queries that it lacks. */
export function draft({ corpus, sources }: Knowledge): Node {
  return async (state, run) => {
    const { lookups, rounds } = state;
    const usable = sourcesFor(run.principal, sources);
    const evidence = firewalled(lookups, run);
    const tables = await shownTables(corpus, evidence, { lookups, rounds }, run);
    const mayLookUp = rounds < MAX_ROUNDS;
    const { take, finish } = checkEarly(corpus, state, run);
    const onPartial = (soFar: DraftReply): void => {
      if (!mayLookUp || soFar.lookups.length === 0) take?.({ pieces: piecesOf(soFar), gaps: gapsOf(soFar, run) });
    };
    const reply = await requireModel(run)
      .object({
        key: `draft:${rounds}`,
        system: draftSystem(usable, run),
        prompt: draftPrompt(run, evidence, lookups, mayLookUp, tablesPrompt(tables, sources)),
        schema: draftSchema(run.task.output !== undefined),
        onPartial: take && onPartial,
      })
      .catch(async (error: unknown) => {
        await finish({ abandon: true });
        throw error;
      });
    const judged = await finish();

    if (reply.elsewhere && reply.claims.length === 0) return { pending: [], drafts: [], elsewhere: reply.elsewhere };

    const asked = mayLookUp ? reply.lookups.map((lookup) => subQueryOf(lookup, usable)) : [];
    const known = [...toldBy(run), ...evidence.map(({ text }) => text)];
    const pending = unasked(asked, lookups)
      .slice(0, MAX_LOOKUPS_PER_ROUND)
      .map((query) => ({
        ...query,
        refusal: query.to === CALCULATOR ? refusalOf(String(query.input), known, run.startedAt) : undefined,
      }));
    if (pending.length > 0) return { pending };

    const pieces = piecesOf(reply);
    const caveats = [
      ...(reply.claims.length > MAX_CLAIMS ? [CUT] : []),
      ...((await wasReadInPart(corpus, lookups, evidence, run)) ? [READ_IN_PART] : []),
      ...tableCaveats(pieces, tables, lookups, run),
    ];
    return { pending, drafts: pieces, pieces, judged, caveats, gaps: gapsOf(reply, run) };
  };
}

/** Gives the claims that failed their one repair. Those that the model gives up are removed. */
export async function repair({ lookups, pieces, rejected, removed, caveats }: State, run: PatternRun): Promise<Update> {
  const prompt = repairPrompt(run, firewalled(lookups, run), pieces.length > 0 ? pieces : rejected, rejected);
  const schema = repairSchema(run.task.output !== undefined);
  const { claims } = await requireModel(run)
    .object({ key: "repair", system: repairSystem(run), prompt, schema })
    .catch((error: unknown) => {
      if (!isModelFault(error, run)) throw error;
      return { claims: [] };
    });

  const update: Pick<State, "drafts" | "removed"> = { drafts: [], removed: [...removed] };
  for (const { text, reason, dispute, order } of rejected) {
    const mended = claims.find(({ repairs }) => repairs === order + 1);
    if (mended?.text.trim()) update.drafts.push({ ...draftOf(mended, order), dispute });
    else update.removed.push({ text: withoutLayout(text), reason });
  }
  const latest = pieces.map((piece) => update.drafts.find(({ order }) => order === piece.order) ?? piece);
  const doubts = new Set([...caveats, ...tableCaveats(update.drafts, [], lookups, run)]);
  return { ...update, pieces: latest, caveats: [...doubts], rejected: [], repaired: true };
}

/** In the order in which they are read: what was not found comes first. */
function piecesOf({ missing, claims, question }: DraftReply): Draft[] {
  const written = claims.slice(0, MAX_CLAIMS).map(draftOf);
  const pieces: Draft[] = written.filter(({ text }) => text.trim());
  if (isGiven(missing)) pieces.unshift({ text: missing, quotes: [], order: -1, role: "missing" });
  if (isGiven(question)) pieces.push({ text: `\n\n${question}`, quotes: [], order: written.length, role: "question" });
  return pieces;
}

/** Gaps are shown too, so one with a figure or a link of its own gives way to the request. */
function gapsOf({ gaps, missing }: DraftReply, run: PatternRun): string[] {
  const named = gaps.filter((gap) => gap.trim()).slice(0, MAX_GAPS);
  if (named.length === 0 && isGiven(missing)) return [run.task.request];
  return named.map((text) => (vetoClaim({ text, quotes: [], given: toldBy(run) }).veto ? run.task.request : text));
}

async function wasReadInPart(corpus: Corpus, lookups: Lookup[], shown: Evidence[], run: PatternRun): Promise<boolean> {
  const reads = lookups.filter(({ to, failure }) => to === DOCUMENT && !failure);
  if (reads.length === 0) return false;
  const passages = reads.map(({ evidenceIds }) => shown.filter(({ id }) => evidenceIds.includes(id)));
  return run.observe("read in part", async () =>
    (await Promise.all(passages.map((each) => isPartial(corpus, each, run)))).some(Boolean),
  );
}

/**
 * All that the model sees of the world: the best of each lookup in turn, the latest first, while there is room.
 * The passages of one document are then put together, in their own order.
 */
function firewalled(lookups: Lookup[], run: PatternRun): Evidence[] {
  const ranked = lookups
    .toReversed()
    .flatMap((lookup) => lookup.evidenceIds.map((id, rank) => ({ rank, evidenceIds: [id] })))
    .sort((a, b) => a.rank - b.rank);
  let room = MAX_EVIDENCE_LENGTH + (lookups.some(({ to }) => to === DOCUMENT) ? MAX_READ_LENGTH : 0);
  const shown = evidenceOf(ranked, run).filter(({ text }) => {
    room -= text.length;
    return room >= 0;
  });
  const documents = shown.map(({ documentId }) => documentId);
  return shown.sort((a, b) => documents.indexOf(a.documentId) - documents.indexOf(b.documentId) || a.start - b.start);
}

function subQueryOf({ to, input }: { to: string; input: string }, sources: Source[]): SubQuery {
  const takesJson = sources.some((source) => source.name === to && source.input);
  return { to, input: takesJson ? parsed(input) : input };
}

// What is not JSON is passed on as it is, for the source's schema to say what is wrong with it.
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function unasked(queries: SubQuery[], lookups: Lookup[]): SubQuery[] {
  const keyOf = ({ to, input }: SubQuery): string => canonicalJson([to, input]);
  const fresh = new Map(queries.map((query) => [keyOf(query), query]));
  for (const lookup of lookups) fresh.delete(keyOf(lookup));
  return [...fresh.values()];
}
