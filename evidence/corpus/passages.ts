import { eachSentence, hasBlankLine, type Span } from "../../language/sentences.js";
import type { ReadDocument, Section } from "../document.js";

export interface Passage extends Span {
  section?: Section;
}

/** Short paragraphs are joined while they fit in this many characters. */
const JOINED = 800;
/** A paragraph is one thought, and stays whole up to this many. */
export const MAX_PASSAGE = 3000;
/** A longer one is cut, between sentences, into pieces of about this many. */
const PIECE = 1200;

/** Cuts a document into passages, in order. They hold every sentence once, and none crosses the edge of a section. */
export function* passagesOf({ text, sections }: Pick<ReadDocument, "text" | "sections">): Generator<Passage> {
  let covered = 0;
  for (const section of sections) {
    yield* cut(text, covered, section.start);
    yield* cut(text, Math.max(covered, section.start), section.end, section);
    covered = Math.max(covered, section.end);
  }
  yield* cut(text, covered, text.length);
}

function* cut(text: string, from: number, to: number, section?: Section): Generator<Passage> {
  for (const { start, end } of joined(paragraphs(text.slice(from, to)))) {
    yield { start: from + start, end: from + end, section };
  }
}

function* joined(spans: Iterable<Span>): Generator<Span> {
  let open: Span | undefined;
  for (const span of spans) {
    // A line as short as a heading says little without what follows it.
    const limit = open && open.end - open.start < 100 ? MAX_PASSAGE : JOINED;
    if (open && span.end - open.start > limit) {
      yield open;
      open = undefined;
    }
    open = { start: open?.start ?? span.start, end: span.end };
  }
  if (open) yield open;
}

function* paragraphs(text: string): Generator<Span> {
  let open: Span[] = [];
  for (const sentence of eachSentence(text)) {
    const gap = text.slice(open.at(-1)?.end ?? sentence.start, sentence.start);
    if (hasBlankLine(gap)) yield* whole(open.splice(0));
    while (open[0] && sentence.end - open[0].start > MAX_PASSAGE) {
      const limit = open[0].start + PIECE;
      const size = Math.max(1, open.filter(({ end }) => end <= limit).length);
      yield* whole(open.slice(0, size));
      open = open.slice(size);
    }
    open.push(sentence);
  }
  yield* whole(open);
}

function whole(sentences: Span[]): Span[] {
  const [first, last] = [sentences[0], sentences.at(-1)];
  return first && last ? [{ start: first.start, end: last.end }] : [];
}
