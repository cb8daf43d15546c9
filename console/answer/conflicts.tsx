import type { VNode } from "preact";
import type { Conflict } from "../../core/evidence.js";
import { SourceLink, sourceName } from "../source/source-link.js";
import { Badge } from "../ui/badge.js";
import { Section } from "../ui/section.js";

export function Conflicts({ conflicts }: { conflicts: Conflict[] }): VNode | null {
  if (conflicts.length === 0) return null;
  return (
    <Section title="Sources disagree">
      {conflicts.map(({ description, sides, resolution }) => (
        <div key={description} class="stack tight">
          <ul class="sides">
            {sides.map((side, index) => (
              <li key={side} class={index === resolution?.side ? "preferred" : undefined}>
                <p dir="auto">{side.text}</p>
                <div class="row spread">
                  <SourceLink to={side}>{[...new Set(side.citations.map(sourceName))].join(", ")}</SourceLink>
                  {index === resolution?.side && <Badge tone="good">Preferred</Badge>}
                </div>
              </li>
            ))}
          </ul>
          <p class="hint">
            {description} {resolution?.reason ?? "Neither side is preferred."}
          </p>
        </div>
      ))}
    </Section>
  );
}
