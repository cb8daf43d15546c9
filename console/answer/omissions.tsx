import type { VNode } from "preact";
import type { Result } from "../../core/result.js";
import { PassageList } from "../source/passage-list.js";
import { Section } from "../ui/section.js";

/** What the answer leaves out, and why. */
export function Omissions({ result: { gaps, status, passages = [] } }: { result: Result }): VNode {
  return (
    <>
      {gaps.length > 0 && (
        <Section title={status === "needs_input" ? "Still needed" : "No evidence found"}>
          <ul class="omitted">
            {gaps.map((gap) => (
              <li key={gap} dir="auto">
                {gap}
              </li>
            ))}
          </ul>
        </Section>
      )}
      {passages.length > 0 && (
        <Section title="Nearest passages">
          <PassageList hits={passages} />
        </Section>
      )}
    </>
  );
}

export function Removed({ removed }: Pick<Result, "removed">): VNode | null {
  if (removed.length === 0) return null;
  return (
    <Section title="Removed claims" note="Drafted, then failed their checks">
      <ul class="omitted">
        {removed.map((claim) => (
          <li key={claim}>
            <del dir="auto">{claim.text}</del>
            <p class="hint">{claim.reason}</p>
          </li>
        ))}
      </ul>
    </Section>
  );
}
