import { z } from "zod";
import { validate } from "../../core/errors.js";
import type { RunModel } from "../../models/model.js";
import { alignClaims } from "./align-claims.js";
import { checkStatement } from "./check-statement.js";
import { judgeEntailment } from "./judge-entailment.js";
import type { SourceSentence } from "./source-index.js";
import { withoutListNumbers } from "./unsourced-figure.js";
import { vetoAgainst } from "./veto.js";

const span = { start: z.int(), end: z.int() };
const verdict = {
  support: z.number().min(0).max(1).describe("A score, not a probability. At least 0.5 exactly when supported."),
  supported: z.boolean(),
};
const checkedClaimSchema = z.object({
  text: z.string(),
  ...span,
  ...verdict,
  problems: z.array(z.string()).describe("Why it is not supported."),
  quotes: z.array(z.object({ source: z.int().describe("An index into the sources."), quote: z.string(), ...span })),
});
export const checkReportSchema = z.object({ ...verdict, claims: z.array(checkedClaimSchema) });
export type CheckReport = z.infer<typeof checkReportSchema>;
type CheckedClaim = z.infer<typeof checkedClaimSchema>;

/** A claim for the judge, and its quotes. */
interface OpenClaim {
  claim: CheckedClaim;
  sentences: SourceSentence[];
}

/** The characters of source that one prompt may spend on claims that have no quote. */
const MAX_UNQUOTED = 40_000;
/** The most support that a vetoed claim has. */
const VETOED = 0.49;

/** Checks any text against its sources, claim by claim. It is supported if it makes a claim and every claim is. */
export async function checkText(
  text: string,
  sources: string[],
  options: { model?: RunModel } = {},
): Promise<CheckReport> {
  validate(z.string(), text, "text to check");
  validate(z.array(z.string()), sources, "sources (pass a list of texts)");
  const claims: CheckedClaim[] = [];
  const open: OpenClaim[] = [];
  const vetoOf = options.model && (await vetoAgainst(sources));
  // A list on one line is cut into sentences at its numbers, which then no longer look like labels.
  const unnumbered = vetoOf ? withoutListNumbers(text) : text;
  for await (const { start, end, sentences, comparison } of alignClaims(text, sources)) {
    const { support, supported, problems } = checkStatement(comparison);
    const quotes = sentences.map(({ source, statement, start, end }) => ({
      source,
      quote: statement.text,
      start,
      end,
    }));
    const claim = { text: text.slice(start, end), start, end, support, supported, problems, quotes };
    claims.push(claim);
    const veto = vetoOf?.(unnumbered.slice(start, end));
    if (veto)
      Object.assign(claim, {
        support: Math.min(support, VETOED),
        supported: false,
        problems: [...new Set([veto, ...problems])],
      });
    else open.push({ claim, sentences });
  }
  if (options.model) await judge(options.model, open, sources);

  const support = claims.reduce((least, claim) => Math.min(least, claim.support), claims.length > 0 ? 1 : 0);
  return { support, supported: support >= 0.5, claims };
}

/** The model has the last word on every claim that is not vetoed. What the rules found goes to it as hints. */
async function judge(model: RunModel, open: OpenClaim[], sources: string[]): Promise<void> {
  // A translation may share no word with its source, and so have no quote. It is shown the sources whole, if they fit.
  const quoted = open.filter(({ sentences }) => sentences.length > 0);
  const whole = sources.filter((source) => source.trim());
  const size = whole.join("").length * (open.length - quoted.length);
  const asked = size > 0 && size <= MAX_UNQUOTED ? open : quoted;
  const pairs = asked.map(({ claim, sentences }) => ({
    claim: claim.text,
    hints: sentences.length > 0 ? claim.problems : [],
    // The sentence before a quote often says who "she" is.
    quotes:
      sentences.length > 0 ? sentences.map(({ before, statement }) => `${before} ${statement.text}`.trim()) : whole,
  }));
  const verdicts = await judgeEntailment(model, "entailment", pairs);
  for (const [index, { claim }] of asked.entries()) {
    const { supported = false, reason = "" } = verdicts[index] ?? {};
    claim.support = (claim.support + Number(supported)) / 2;
    claim.supported = supported;
    claim.problems = supported ? [] : [reason];
  }
}
