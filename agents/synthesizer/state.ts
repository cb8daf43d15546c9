import { Annotation } from "@langchain/langgraph";
import type { Evidence, RemovedClaim } from "../../core/evidence.js";
import type { Verdict } from "../../core/review.js";
import type { Verdict as Judgement } from "../../evidence/check/judge-entailment.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Source } from "../../evidence/sources/source.js";
import type { Span } from "../../language/sentences.js";
import { outcomeChannels, type PatternRun } from "../graph.js";

export interface Knowledge {
  corpus: Corpus;
  sources: readonly Source[];
}

/** One of the questions in a request. */
export interface Part {
  text: string;
  /** What was said before it, when it leans on that. */
  background?: string;
}

export interface SubQuery {
  /** "search", "calculator" or the name of a source. */
  to: string;
  input: unknown;
  /** The part that it serves. A sub-query of the model's serves the whole request. */
  part?: number;
  /** Why it must not be run. */
  refusal?: string;
}

export interface Lookup extends SubQuery {
  evidenceIds: string[];
  failure?: string;
}

/** A value for one field of a typed answer. */
export interface Fill {
  path: string;
  value: string | number | boolean;
}

/** A piece of the answer as the model wrote it, with its Markdown. */
export interface Draft {
  text: string;
  quotes: { evidence: string; quote: string }[];
  /** The `order` of each piece that it follows from. */
  premises?: number[];
  calculations?: string[];
  fills?: Fill[];
  /** Set on a piece that claims nothing: a greeting or a heading, what was not found, a question back, or advice. */
  role?: "wording" | "missing" | "question" | "advice";
  /** Its place in the answer, which a repair keeps. */
  order: number;
  /** Drafts that share a label contradict each other. */
  dispute?: string;
}

export interface Quote extends Span {
  evidenceId: string;
}

/** A claim that has passed its checks. With no `text`, it is its quote. */
export interface Finding {
  text?: string;
  quotes: Quote[];
  /** From 0 to 1. */
  support: number;
  order?: number;
  dispute?: string;
  /** Its `text` is its quote, without markup and under its heading. */
  isQuote?: boolean;
  /** Set on a conclusion: the `order` of each finding that it follows from, if any. */
  premises?: number[];
  fills?: Fill[];
}

export interface Dispute {
  description: string;
  sides: Finding[];
  resolution?: { side: number; reason: string };
}

/** The judge's verdicts, each under the fingerprint of all that it was shown of the claim. */
export type Judged = Record<string, Judgement>;

function replaced<Value>(initial: () => Value) {
  return Annotation<Value>({ reducer: (_, next) => next, default: initial });
}

export const synthesizerState = Annotation.Root({
  ...outcomeChannels,
  parts: replaced<Part[]>(() => []),
  writer: replaced<"quote" | "draft">(() => "quote"),
  /** There is no document and no source that this principal may use. */
  isBare: replaced(() => false),
  /** What the next round of foraging will look up. */
  pending: replaced<SubQuery[]>(() => []),
  lookups: replaced<Lookup[]>(() => []),
  rounds: replaced(() => 0),
  drafts: replaced<Draft[]>(() => []),
  /** Verdicts on drafts that were given while the rest was being written. */
  judged: replaced<Judged>(() => ({})),
  /** The whole answer as it was last written, with what has failed, from which its layout is read. */
  pieces: replaced<Draft[]>(() => []),
  /** The `order` of each piece that claims nothing, and has passed. */
  wording: replaced<number[]>(() => []),
  /** Why the answer may be incomplete, though all that it says has passed. */
  caveats: replaced<string[]>(() => []),
  /** Drafts that failed, and have their one repair to come. */
  rejected: replaced<(Draft & RemovedClaim)[]>(() => []),
  repaired: replaced(() => false),
  findings: replaced<Finding[]>(() => []),
  removed: replaced<RemovedClaim[]>(() => []),
  gaps: replaced<string[]>(() => []),
  disputes: replaced<Dispute[]>(() => []),
  /** What the model took the request for, if not for a matter for the documents. */
  elsewhere: Annotation<"action" | "reasoning" | "conversation" | undefined>(),
  verdict: Annotation<Verdict["status"] | undefined>(),
});

export type State = typeof synthesizerState.State;
export type Update = Partial<State>;
export type Node = (state: State, run: PatternRun) => Promise<Update>;

/** The evidence that some lookups found, each piece once. */
export function evidenceOf(lookups: Pick<Lookup, "evidenceIds">[], run: PatternRun): Evidence[] {
  return [...new Set(lookups.flatMap(({ evidenceIds }) => evidenceIds))].map((id) => run.evidence(id));
}
