import { checkClaim } from "../evidence/check/check-claim.js";
import { unsourcedFigure } from "../evidence/check/unsourced-figure.js";
import { detectLanguage } from "../language/languages.js";
import type { PatternRun } from "./graph.js";

type Checked = Pick<ReturnType<typeof checkClaim>, "factsAgree" | "supported" | "support" | "problems">;

const LANGUAGE_NAMES = new Intl.DisplayNames("en", { type: "language" });

/**
 * Checks a claim against its quotes. A claim is in the requester's language, and where its sources are in another, their
 * words cannot be compared: code then holds it to their figures, and leaves the rest to the judge.
 */
export function checkInLanguage(
  claim: string,
  quotes: string[],
  context: string,
  { reading, message }: PatternRun,
): Checked {
  const { language } = new Intl.Locale(reading?.language ?? "en");
  const requesters =
    language === "en"
      ? (detectLanguage(`${message} ${claim}`) ?? "english")
      : LANGUAGE_NAMES.of(language)?.toLowerCase();
  const sources = detectLanguage(quotes.join(" ")) ?? "english";
  if (requesters === sources) return checkClaim(claim, quotes, { context });
  const figure = unsourcedFigure(claim, [...quotes, context]);
  return {
    factsAgree: !figure,
    supported: false,
    support: 0,
    problems: figure ? [`${figure} is not in the quotes.`] : [],
  };
}
