import { z } from "zod";
import { validate } from "../../core/errors.js";
import type { RunModel } from "../../models/model.js";
import { detectLanguage } from "../text/languages.js";
import { checkStatement } from "./check-claim.js";
import { judgeEntailment } from "./judge-entailment.js";
import { indexSources } from "./source-index.js";
import { splitClaims } from "./split-claims.js";
import { readStatement } from "./statement.js";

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
  const language = detectLanguage(sources.join("\n")) ?? detectLanguage(text) ?? "english";
  const index = indexSources(sources, language);
  const claims: CheckedClaim[] = [];
  const open: CheckedClaim[] = [];
  for (const { start, end, assertion } of splitClaims(text)) {
    const claim = readStatement(assertion, language);
    const aligned = index.align(claim);
    const quoted = aligned.flatMap(({ statement }) => statement.tokens);
    const { factsAgree, ...check } = checkStatement({ claim, quoted, known: index.known });
    const quotes = aligned.map(({ statement, ...place }) => ({ ...place, quote: statement.text }));
    const checked = { text: text.slice(start, end), start, end, ...check, quotes };
    claims.push(checked);
    if (factsAgree) open.push(checked);
  }
  if (options.model) await judge(options.model, open);
  const supported = claims.length > 0 && claims.every((claim) => claim.supported);
  return {
    support: claims.reduce((least, { support }) => Math.min(least, support), Math.min(claims.length, 1)),
    supported,
    claims,
  };
}

/** The model has the last word on wording. It is not asked about a claim whose facts are at fault. */
async function judge(model: RunModel, claims: CheckedClaim[]): Promise<void> {
  const pairs = claims.map(({ text, quotes }) => ({ claim: text, quotes: quotes.map(({ quote }) => quote) }));
  const verdicts = await judgeEntailment(model, "entailment", pairs);
  for (const [index, claim] of claims.entries()) {
    const { supported = false, reason = "" } = verdicts[index] ?? {};
    Object.assign(claim, {
      supported,
      support: (claim.support + Number(supported)) / 2,
      problems: supported ? [] : [reason],
    });
  }
}
