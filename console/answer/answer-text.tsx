import type { VNode } from "preact";
import type { Claim } from "../../core/evidence.js";
import { placeClaims } from "../../core/place-claims.js";
import { SourceLink, sourceName } from "../source/source-link.js";
import { type Cited, Formatted } from "./formatted.js";

/** The answer as formatted text, in which each cited sentence opens its source. */
export function AnswerText({ answer, claims }: { answer: string; claims: Claim[] }): VNode {
  const cited = claims.filter(({ citations }) => citations.length > 0);
  const { stretches, unplaced } = placeClaims(answer, cited);
  const ordered = [...stretches.flatMap(({ claim }) => claim ?? []), ...unplaced];
  const links: Cited[] =
    unplaced.length > 0 && unplaced.length === cited.length
      ? // A workflow words its own answer, which then rests on all of its claims together.
        [{ start: 0, end: answer.length, to: { citations: cited.flatMap(({ citations }) => citations) } }]
      : stretches.flatMap(({ start, text, claim }) =>
          claim ? [{ start, end: start + text.length, to: claim, number: ordered.indexOf(claim) + 1 }] : [],
        );
  return (
    <div class="stack tight">
      <Formatted text={answer} cited={links} />
      {ordered.length > 0 && (
        <ol class="citations" aria-label="Sources">
          {ordered.map((claim, index) => (
            <li key={claim}>
              <SourceLink to={claim} class="chip">
                <b>{index + 1}</b> {[...new Set(claim.citations.map(sourceName))].join(", ")}
              </SourceLink>
            </li>
          ))}
        </ol>
      )}
    </div>
  );
}
