import type { VNode } from "preact";
import { path } from "../api/path.js";
import { useResource } from "../api/use-resource.js";
import { Badge } from "../ui/badge.js";
import { Icon } from "../ui/icon.js";
import { Loaded } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import type { Discovery } from "./discovery.js";
import { WorkflowDetail } from "./workflow-detail.js";

export function Workflows({ item }: { item?: string }): VNode {
  const discovery = useResource<Discovery>("discovery");
  return (
    <Loaded resource={discovery}>
      {({ workflows }) => {
        if (workflows.length === 0) {
          return (
            <Empty title="No workflow that you may run">
              Workflows are defined in the config, and may each ask for a role.
            </Empty>
          );
        }
        const chosen = workflows.find(({ name }) => name === item);
        return (
          <div class={chosen ? "split chosen" : "split"}>
            <ul class="menu index" aria-label="Workflows">
              {workflows.map(({ name, description, writes }) => (
                <li key={name}>
                  <a href={path`#/library/workflows/${name}`} aria-current={name === item}>
                    <span class="row spread">
                      <code class="strong">{name}</code>
                      <Badge tone={writes ? "warn" : "plain"}>{writes ? "Writes" : "Reads"}</Badge>
                    </span>
                    <span class="clamped">{description}</span>
                  </a>
                </li>
              ))}
            </ul>
            {chosen && (
              <div class="stack tight">
                <a class="back" href="#/library/workflows">
                  <Icon name="back" /> All workflows
                </a>
                <WorkflowDetail key={chosen.name} workflow={chosen} />
              </div>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}
