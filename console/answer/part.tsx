import type { ComponentChildren, VNode } from "preact";
import type { Route } from "../../core/route.js";
import { path } from "../api/path.js";
import { StatusBadge } from "../ui/badge.js";
import { RouteLine } from "./route-line.js";

interface Props {
  runId: string;
  title: string;
  route?: Route;
  status: string;
  children: ComponentChildren;
}

/** One part of a compound request, which is a run of its own. */
export function Part({ runId, title, route, status, children }: Props): VNode {
  return (
    <li class="stack">
      <div class="stack tight">
        <div class="row spread">
          <h3 dir="auto">
            <a href={path`#/runs/${runId}`}>{title}</a>
          </h3>
          <StatusBadge status={status} />
        </div>
        {route && <RouteLine route={route} />}
      </div>
      {children}
    </li>
  );
}
