import { FourfoldError } from "../../core/errors.js";
import type { Evidence } from "../../core/evidence.js";
import { canonicalJson } from "../../core/json.js";
import { operandsOf } from "../../evidence/calculator.js";
import { CONSTANTS } from "../../evidence/check/unsourced-figure.js";
import { CALCULATOR, type Source, sourcesFor } from "../../evidence/sources/source.js";
import { facts } from "../../language/figures/facts.js";
import { instructed } from "../briefing.js";
import { type PatternRun, requireModel } from "../graph.js";
import { draftPrompt, draftSchema, draftSystem, REPAIR_SYSTEM, repairPrompt, repairSchema } from "./prompts.js";
import { evidenceOf, type Knowledge, type Lookup, type Node, type State, type SubQuery, type Update } from "./state.js";

const MAX_ROUNDS = 4;
const MAX_LOOKUPS_PER_ROUND = 5;
const MAX_CLAIMS = 20;
const MAX_EVIDENCE_LENGTH = 48_000;
/** What models put in an optional field that they would rather leave out. */
const NO_LABEL = /^\W*(?:none|no|null|false|n\/?a)?\W*$/i;

/** Has the model write claims from the evidence alone, or ask for the sub-queries that it lacks. */
export function draft({ sources }: Knowledge): Node {
  return async ({ lookups, rounds }, run) => {
    const usable = sourcesFor(run.principal, sources);
    const evidence = firewalled(lookups, run);
    const mayLookUp = rounds < MAX_ROUNDS;
    const reply = await requireModel(run).object({
      key: `draft:${rounds}`,
      system: draftSystem(usable, run.instructions),
      prompt: draftPrompt(run, evidence, lookups, mayLookUp),
      schema: draftSchema,
    });

    if (reply.elsewhere && reply.claims.length === 0) return { pending: [], drafts: [], elsewhere: reply.elsewhere };

    const asked = mayLookUp ? reply.lookups.map((lookup) => subQueryOf(lookup, usable)) : [];
    const fresh = unasked(asked, lookups).slice(0, MAX_LOOKUPS_PER_ROUND);
    const known = [run.task.request, ...evidence.map(({ text }) => text)];
    const vetted = fresh.map((query) => ({ ...query, refusal: refusalOf(query, known) }));
    const drafts = reply.claims.slice(0, MAX_CLAIMS).map(({ dispute = "", ...claim }, order) => ({
      ...claim,
      order,
      dispute: NO_LABEL.test(dispute) ? undefined : dispute,
    }));
    return { pending: vetted, drafts, gaps: reply.gaps.filter((gap) => gap.trim()).slice(0, MAX_CLAIMS) };
  };
}

/** Gives the claims that failed their one repair. Those that the model gives up are removed. */
export async function repair({ lookups, rejected, removed }: State, run: PatternRun): Promise<Update> {
  const prompt = repairPrompt(run.task.request, firewalled(lookups, run), rejected);
  const { claims } = await requireModel(run)
    .object({ key: "repair", system: instructed(REPAIR_SYSTEM, run.instructions), prompt, schema: repairSchema })
    .catch((error: unknown) => {
      if (!isModelFault(error, run)) throw error;
      return { claims: [] };
    });

  const update: Pick<State, "drafts" | "removed"> = { drafts: [], removed: [...removed] };
  for (const [index, { text, reason, dispute, order }] of rejected.entries()) {
    const mended = claims.find(({ repairs }) => repairs === index + 1);
    if (mended) update.drafts.push({ text: mended.text, quotes: mended.quotes, dispute, order });
    else update.removed.push({ text, reason });
  }
  return { ...update, rejected: [], repaired: true };
}

/** Whether a model call failed while the run itself can go on. */
export function isModelFault(error: unknown, run: PatternRun): boolean {
  return error instanceof FourfoldError && /^model_|^budget_/.test(error.code) && !run.signal.aborted;
}

/** All that the model sees of the world: the best of each lookup in turn, the latest first, while there is room. */
function firewalled(lookups: Lookup[], run: PatternRun): Evidence[] {
  const ranked = lookups
    .toReversed()
    .flatMap((lookup) => lookup.evidenceIds.map((id, rank) => ({ rank, evidenceIds: [id] })))
    .sort((a, b) => a.rank - b.rank);
  let room = MAX_EVIDENCE_LENGTH;
  return evidenceOf(ranked, run).filter(({ text }) => {
    room -= text.length;
    return room >= 0;
  });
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

/** A calculation becomes evidence, so an invented number must not get in by way of one. */
function refusalOf({ to, input }: SubQuery, known: string[]): string | undefined {
  if (to !== CALCULATOR) return undefined;
  const spelled = known.flatMap((text) => facts(text).flatMap((fact) => ("value" in fact ? [String(fact.value)] : [])));
  const given = new Set([...CONSTANTS, ...known.flatMap(operandsOf), ...spelled]);
  const operands = operandsOf(String(input));
  if (operands.length < 2) return "That is a number, not a calculation.";
  const invented = operands.find((operand) => !given.has(operand));
  return invented && `${invented} is in neither the request nor the evidence.`;
}
