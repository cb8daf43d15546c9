import type { VNode } from "preact";
import type { Route } from "../../core/route.js";
import type { RunLog } from "../api/run-log.js";
import { useResource } from "../api/use-resource.js";
import type { Discovery } from "../library/discovery.js";
import { StatusBadge } from "../ui/badge.js";
import { duration } from "../ui/format.js";
import { Section } from "../ui/section.js";
import { flowOf } from "./flow.js";
import { PathGraph } from "./path-graph.js";

/** A workflow or a plan is drawn by its own steps. The other patterns have none, so their graph is drawn. */
export function PathTaken({ route: { pattern, workflow }, log }: { route: Route; log: RunLog }): VNode {
  const { data } = useResource<Discovery>("discovery");
  const steps = flowOf(log, data?.workflows.find(({ name }) => name === workflow)?.steps ?? []);
  const graph = <PathGraph pattern={pattern} log={log} />;
  if (steps.length === 0 && !workflow) {
    return (
      <Section title="Path taken" class="card">
        {graph}
      </Section>
    );
  }
  return (
    <Section title="Path taken" note={workflow} class="card">
      <ol class="flow">
        {steps.map(({ name, tool, status, ms }, index) => (
          <li key={index} class={status}>
            <span class="row spread">
              <b>{name}</b>
              <StatusBadge status={status} />
            </span>
            <span class="row spread hint">
              <code>{tool}</code>
              {ms !== undefined && duration(ms)}
            </span>
          </li>
        ))}
      </ol>
      <details>
        <summary>The engine's nodes</summary>
        {graph}
      </details>
    </Section>
  );
}
