import { z } from "zod";
import { validate } from "../../core/errors.js";
import type { RunModel } from "../../models/model.js";
import { type AlignedClaim, alignClaims } from "./align-claims.js";
import { checkStatement } from "./check-statement.js";
import { judgeEntailment } from "./judge-entailment.js";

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

/** Checks any text against its sources, claim by claim. It is supported if it makes a claim and every claim is. */
export async function checkText(
  text: string,
  sources: string[],
  options: { model?: RunModel } = {},
): Promise<CheckReport> {
  validate(z.string(), text, "text to check");
  validate(z.array(z.string()), sources, "sources (pass a list of texts)");
  const checks = alignClaims(text, sources).map((aligned) => {
    const { start, end, sentences, comparison } = aligned;
    const { factsAgree, ...check } = checkStatement(comparison);
    const quotes = sentences.map(({ source, statement, start, end }) => ({
      source,
      quote: statement.text,
      start,
      end,
    }));
    return { aligned, factsAgree, claim: { text: text.slice(start, end), start, end, ...check, quotes } };
  });
  if (options.model)
    await judge(
      options.model,
      checks.filter(({ factsAgree }) => factsAgree),
    );

  const claims = checks.map(({ claim }) => claim);
  const support = claims.reduce((least, claim) => Math.min(least, claim.support), claims.length > 0 ? 1 : 0);
  return { support, supported: support >= 0.5, claims };
}

/** The model has the last word on wording. It is not asked about a claim whose facts are at fault. */
async function judge(model: RunModel, checks: { claim: CheckedClaim; aligned: AlignedClaim }[]): Promise<void> {
  const pairs = checks.map(({ claim, aligned }) => ({
    claim: claim.text,
    // The sentence before a quote often says who "she" is.
    quotes: aligned.sentences.map(({ before, statement }) => `${before} ${statement.text}`.trim()),
  }));
  const verdicts = await judgeEntailment(model, "entailment", pairs);
  for (const [index, { claim }] of checks.entries()) {
    const { supported = false, reason = "" } = verdicts[index] ?? {};
    claim.support = (claim.support + Number(supported)) / 2;
    claim.supported = supported;
    claim.problems = supported ? [] : [reason];
  }
}
