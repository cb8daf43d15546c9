import type { VNode } from "preact";
import { useResource } from "../api/use-resource.js";
import { Badge } from "../ui/badge.js";
import { FoldedJson } from "../ui/json.js";
import { Loaded } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import type { Discovery, ToolEntry } from "./discovery.js";

/** A tool has no form of its own. Only a workflow or a plan calls one, so that no call goes round its checks. */
export function Tools(): VNode {
  const discovery = useResource<Discovery>("discovery");
  return (
    <Loaded resource={discovery}>
      {({ tools }) =>
        tools.length === 0 ? (
          <Empty title="No tool that you may use">Tools are defined in the config, and may each ask for a role.</Empty>
        ) : (
          <>
            <p class="hint">A tool is called only by a workflow or a plan, so that no call goes round its checks.</p>
            <ul class="cards" aria-label="Tools">
              {tools.map((tool) => (
                <ToolCard key={tool.name} {...tool} />
              ))}
            </ul>
          </>
        )
      }
    </Loaded>
  );
}

function ToolCard({ name, description, effect, undoable, input, output }: ToolEntry): VNode {
  return (
    <li class="card stack tight">
      <div class="row spread">
        <code class="strong">{name}</code>
        {effect === "read" ? (
          <Badge>Reads</Badge>
        ) : (
          <Badge tone={undoable ? "warn" : "bad"}>{undoable ? "Writes, with undo" : "Writes, no undo"}</Badge>
        )}
      </div>
      <p>{description}</p>
      <FoldedJson title="Input schema" value={input} />
      <FoldedJson title="Output schema" value={output} />
    </li>
  );
}
