import { identifiersIn, mentionOf } from "../../../language/identifiers.js";
import { languageOf } from "../../../language/language-of.js";
import { withoutMarkup } from "../../../language/markup.js";
import { negations } from "../../../language/negation.js";
import { terms } from "../../../language/terms.js";
import type { Finding } from "../state.js";
import type { Statement } from "../statements.js";

/**
 * Statements that follow each other, as a claim: without markup, and after the headings that govern them. The citation
 * keeps the text as it stands. `withTitle` tells it apart from an excerpt of another document.
 */
export function quoting(statements: Statement[], support: number, question: string, withTitle = false): Finding {
  const [first, last] = [statements[0], statements.at(-1)];
  if (!first || !last) return { quotes: [], support };
  const { evidence } = first;
  // Several items keep their markers, the first one too.
  const marker =
    statements.length > 1 && /(?<=^|\n) *(?:[-*+•◦▪]|\d+[.)]) +$/.exec(evidence.text.slice(0, first.start));
  const start = first.start - (marker ? marker[0].trimStart().length : 0);
  const quote = evidence.text.slice(start, last.end);
  // The signs in a file of code are its own.
  const plain =
    (/^lines? \d/.test(evidence.location ?? "") ? quote : withoutMarkup(quote))
      .replace(/[ \t]*\n\s*\n/g, "\n")
      .trim() || quote;
  const heading = governing(first, `${question}\n${plain}`, withTitle).join(" > ");
  const text = heading
    ? `${heading}${/[?？]$/.test(heading) ? "" : ":"}${plain.includes("\n") ? "\n" : " "}${plain}`
    : plain;
  return {
    ...(text !== quote && { text, isQuote: true }),
    quotes: [{ evidenceId: evidence.id, start, end: last.end }],
    support,
  };
}

/**
 * The headings without which a statement could be misread: one that denies, the one over a list's item, and one that
 * says what neither the question nor the statement does. A document's title and a table's name are in the citation.
 */
function governing({ headings, evidence, isItem, isRow }: Statement, said: string, withTitle: boolean): string[] {
  const { title, documentId, text } = evidence;
  const language = languageOf(text);
  const [known, named] = [new Set(terms(said, language)), identifiersIn(said)];
  const isNews = (heading: string): boolean =>
    terms(heading, language).some((stem) => !known.has(stem)) ||
    identifiersIn(heading).some((each) => !each.isDoubtful && !mentionOf(each, named));
  // A document that has no title goes by its id.
  const hasTitle = title && !documentId.includes(title) && (withTitle || (isItem && headings.length === 0));
  return [...new Set([...(hasTitle ? [title] : []), ...headings])]
    .filter((heading, at, all) => {
      if (negations(heading, language).length > 0 || (isItem && at === all.length - 1)) return true;
      return (heading === title ? withTitle : !isRow) && isNews(heading);
    })
    .map((heading) => heading.replace(/[:：]$/, ""));
}
