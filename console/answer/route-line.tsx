import type { VNode } from "preact";
import type { Route } from "../../core/route.js";
import { label, percent } from "../ui/format.js";

export function RouteLine({ route }: { route: Route }): VNode {
  const { pattern, workflow, confidence, reason, parts } = route;
  return (
    <p class="route">
      <b>{parts ? `${parts.length} parts` : label(pattern)}</b> {workflow && <code>{workflow}</code>}{" "}
      <span class="hint">
        {reason} {confidence < 0.995 && `Routed with ${percent(confidence)} confidence.`}
      </span>
    </p>
  );
}
