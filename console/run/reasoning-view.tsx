import type { VNode } from "preact";
import type { Inference } from "../../core/certainty.js";
import type { Reasoning, Sampling } from "../../core/reasoning.js";
import { Bar } from "../ui/bar.js";
import { counted } from "../ui/format.js";
import { Section } from "../ui/section.js";

const STOPS: Record<Sampling["stopped"], string> = {
  settled: "stopped once the result was settled",
  limit: "stopped at the limit",
  budget: "stopped by the budget",
  failures: "stopped by failures",
};

export function ReasoningView({
  reasoning,
  inference,
}: {
  reasoning: Partial<Reasoning>;
  inference?: Inference;
}): VNode {
  const { clusters = [], perspectives, sampling, subquestions, steps, dissent } = reasoning;
  const total = clusters.reduce((sum, { votes }) => sum + votes, 0);
  const note =
    sampling && `${counted(sampling.drawn, "sample")}, ${sampling.failed} failed, ${STOPS[sampling.stopped]}`;
  return (
    <Section title={clusters.length > 0 ? "Votes" : "Reasoning"} note={note} class="card">
      {clusters.length > 0 && (
        <ol class="votes">
          {clusters.map(({ answer, votes }) => (
            <li key={answer}>
              <span dir="auto">{answer}</span>
              <Bar share={votes / total} />
              <span class="figure">{counted(votes, "vote")}</span>
            </li>
          ))}
        </ol>
      )}
      <Points title="Perspectives" points={perspectives?.map(({ name, position }) => `${name}: ${position}`)} />
      <Points title="Sub-questions" points={subquestions} />
      <Points title={inference ? `Steps, by ${inference.type}` : "Steps"} points={steps} />
      <Points title="Dissent" points={dissent} />
      <Points title="Assumes" points={inference?.assumptions} />
      <Points title="Would be shown wrong by" points={inference?.falsifiedBy} />
    </Section>
  );
}

function Points({ title, points = [] }: { title: string; points?: string[] }): VNode | null {
  if (points.length === 0) return null;
  return (
    <div class="points">
      <h3 class="hint">{title}</h3>
      <ul>
        {points.map((point) => (
          <li key={point} dir="auto">
            {point}
          </li>
        ))}
      </ul>
    </div>
  );
}
