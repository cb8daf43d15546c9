import { eachSentence, type Span } from "../../language/sentences.js";

export interface ClaimSpan extends Span {
  /** The claim without citation marks, markup and references to "the passage". */
  assertion: string;
}

const MARKER = /^(?:(?:[-*+•◦▪>]|#{1,6}|\(?(?:\d{1,2}|[a-z])[.)]|step \d{1,2}[:.)])(?:\s+|$))+/i;
const SOURCE = "(?:passage|source|document|article|text|context|excerpt)s?";
const NUMBERS = String.raw`\d{1,2}(?:(?:, and |, ?| and | & |-)(?:${SOURCE} )?\d{1,2}){0,9}(?![\d%])`;
const NOT_ASSERTED = new RegExp(
  [
    String.raw`\[\^?[a-z]{0,6} ?\d{1,3}(?:[,;–-] ?[a-z]?\d{1,3}){0,20}\]|【[^】]{0,40}】|\]\(https?:[^)\s]{0,500}\)|\*\*|__`,
    // "Document 2 says" refers to a source; "send the document 2 days before" does not.
    String.raw`\b(?:source|document|excerpt)s? ${NUMBERS}(?=[),.:](?!\d)| (?:say|state|mention|note|show)s?\b)`,
    String.raw`\bpassages? ${NUMBERS}|\(steps? ${NUMBERS}\)|&[a-z]{2,6};`,
    String.raw`\b(?:based on|according to) the (?:(?:given|provided|above) )?(?:${SOURCE}|information)(?: provided| given)?`,
  ].join("|"),
  "gi",
);
const COURTESY =
  /^(?:(?:sure|certainly|of course|okay|great question|thanks|thank you|sorry)\W*$|(?:sure[,!] )?i can help|i hope (?:this|that)|hope (?:this|that) helps|(?:please )?let me know|feel free to ask|i(?: am|['’]m| would be|['’]d be) (?:happy|glad) to)/i;
const LEAD_IN = /^(?:\w+[,!] )?here(?: is| are|['’]s)\b/i;
const DECLINES = new RegExp(
  String.raw`(?:^|, |\b(?:i|i am|i['’]m|it is) )(?:unable to|cannot|can['’]t|(?:not |im)possible to) (?:answer|determine|provide (?:an?|any) (?:\w+ )?(?:answer|response|information))|\bi (?:do not|don['’]t) know\b|\b(?:${SOURCE}(?: \d| provided| given)?|it(?= does not (?:provide|specify|mention) (?:\w+ )?information)) (?:do|does)(?: not|n['’]t) (?:\w+ly )?(?:say|mention|specify|state|(?:provide|contain|include|give) (?:\w+ ){0,2}(?:information|details|answer))\b`,
  "i",
);

/** The sentences of a text that assert something. Questions, lead-ins, courtesies and refusals to answer do not. */
export function* splitClaims(text: string): Generator<ClaimSpan> {
  for (const span of eachSentence(text)) {
    const start = span.start + (MARKER.exec(text.slice(span.start, span.end))?.[0].length ?? 0);
    const sentence = text.slice(start, span.end);
    const assertion = withoutMarks(sentence);
    if (!assertsNothing(sentence, assertion)) yield { start, end: span.end, assertion };
  }
}

export function withoutMarks(claim: string): string {
  return claim.replace(NOT_ASSERTED, " ").trim();
}

function assertsNothing(sentence: string, assertion: string): boolean {
  if (!/[\p{L}\p{N}]/u.test(assertion) || /^```\w*$|[?？]$/.test(assertion)) return true;
  // A figure is checked wherever it stands, so that no phrase can be used to slip one through.
  if (/\d/.test(assertion.replace(/\d+[ -]words?/, ""))) return false;
  if (/[:：]$/.test(assertion)) return LEAD_IN.test(assertion) || assertion.split(/\s+/).length <= 15;
  return COURTESY.test(assertion) || (DECLINES.test(sentence) && !/\bbut\b|;/.test(sentence));
}
