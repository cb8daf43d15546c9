import { detectLanguage } from "../../language/languages.js";
import { eachSentence } from "../../language/sentences.js";
import { createPacer } from "../pacer.js";
import { checkClaim } from "./check-claim.js";
import { type KnownFigures, knownFigures } from "./known-figures.js";
import { unknownFigure } from "./unsourced-figure.js";

export interface ClaimToVeto {
  text: string;
  /** As they stand in their sources: `locateQuote` has found them. */
  quotes: readonly string[];
  /** The titles and headings above the quotes. */
  context?: string;
  /** The other texts from which a figure may come: the request, the conversation, calculations and premises. */
  given?: readonly string[];
  /** What the asker has typed, from which an address may come too. */
  typed?: readonly string[];
}

export interface Veto {
  /** What code can prove against the claim. No model may overrule it. */
  veto?: string;
  /** What code doubts, for the judge to settle. */
  hints: string[];
  /** How near its wording is to the quotes, from 0 to 1. At 0.5 or more, code has no doubt. */
  support: number;
}

const ADDRESS = /(?:https?:\/\/|(?<=\]\()\/\/|www\.|(?<![\w.+-])[\w.+-]+@)[\w./?=&%#~+:@-]*[\w/]/gi;

/** A citation mark ends its clause. Brackets in the middle of one hold words like any others. */
const BRACKETED_WORDS = /\[([^\]]*)\](?= ?\p{Ll})/gu;

/** The one place where code overrules a model on a claim: for a figure or an address that comes from nowhere. */
export function vetoClaim({ text, quotes, context = "", given = [], typed = [] }: ClaimToVeto): Veto {
  const known = knownFigures();
  for (const source of [...quotes, context, ...given]) known.add(source);
  const veto = proofAgainst(text.replace(BRACKETED_WORDS, "$1"), [...quotes, ...typed], known);
  if (veto) return { veto, hints: [], support: 0 };
  if (quotes.length === 0 || areInTwoLanguages(text, quotes.join("\n"))) return { hints: [], support: 0 };
  const { problems, support } = checkClaim(text, [...quotes], { context });
  return { hints: problems, support };
}

/** The same veto, for many claims on whole sources. These are read once, and the event loop turns meanwhile. */
export async function vetoAgainst(sources: readonly string[]): Promise<(text: string) => string | undefined> {
  const known = knownFigures();
  const pace = createPacer();
  for (const source of sources) {
    for (const { start, end } of eachSentence(source)) {
      known.add(source.slice(start, end));
      await pace();
    }
  }
  return (text) => proofAgainst(text, sources, known);
}

function proofAgainst(text: string, quotes: readonly string[], known: KnownFigures): string | undefined {
  // Planted text may talk a model, and so the judge, into passing on an address of its choosing.
  const address = text.match(ADDRESS)?.find((each) => !quotes.some((quote) => hasAddress(quote, each)));
  if (address) return `${address} is not in the quotes.`;
  const figure = unknownFigure(text.replace(ADDRESS, " "), known);
  return figure && `The figure "${figure.phrase}" is in no quote, request or calculation.`;
}

/** The scheme may be added and the path left off, but example.co is not example.com. */
function hasAddress(quote: string, address: string): boolean {
  const bare = address.replace(/^(?:https?:\/\/)?(?:www\.)?|\/$/gi, "").replace(/[.?+]/g, "\\$&");
  return new RegExp(String.raw`(?<![\w.+@-])(?:www\.)?${bare}(?![\w@-]|\.\w)`, "i").test(quote.replaceAll("\\", ""));
}

/** Then their words cannot be compared, and every doubt would be noise. */
function areInTwoLanguages(a: string, b: string): boolean {
  const [ours, theirs] = [a, b].map(detectLanguage);
  return ours !== undefined && theirs !== undefined && ours !== theirs;
}
