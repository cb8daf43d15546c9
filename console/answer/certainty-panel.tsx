import type { VNode } from "preact";
import type { Certainty, CertaintyParts } from "../../core/certainty.js";
import { Bar } from "../ui/bar.js";
import { label, percent } from "../ui/format.js";

const PARTS: [keyof CertaintyParts, string][] = [
  ["evidenceSupport", "Evidence support"],
  ["sourceReliability", "Source reliability"],
  ["internalConsistency", "Consistency"],
  ["recency", "Recency"],
];

export function CertaintyPanel({ certainty: { score, level, probability, parts } }: { certainty: Certainty }): VNode {
  return (
    <div class="certainty">
      <p class={`score ${level.toLowerCase()}`}>
        <strong>{Math.round(score)}</strong>
        <span>
          <b>{levelInWords({ level })}</b>
          {probability === null ? "A score, not a probability" : `${percent(probability)} likely to be right`}
        </span>
      </p>
      <dl>
        {PARTS.map(([part, name]) => (
          <div key={part}>
            <dt>{name}</dt>
            <dd>
              <Bar share={parts[part] / 100} />
              {Math.round(parts[part])}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

export function levelInWords({ level }: Pick<Certainty, "level">): string {
  return level === "INFERRED" ? "Inferred" : `${label(level)} certainty`;
}
