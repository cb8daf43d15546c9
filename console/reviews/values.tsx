import type { VNode } from "preact";
import { exactJson, exactText, fieldLabel } from "../ui/format.js";

/** A call's arguments as names and values. */
export function Values({ value }: { value: unknown }): VNode {
  if (typeof value === "string" && value.trim()) return <span class="text">{exactText(value)}</span>;
  if (typeof value === "boolean") return <span>{value ? "Yes" : "No"}</span>;
  if (typeof value !== "object" || value === null || Object.keys(value).length === 0) {
    return <span>{exactJson(value)}</span>;
  }
  return (
    <dl class="values">
      {Object.entries(value).map(([name, part], index) => (
        <div key={name}>
          <dt>{Array.isArray(value) ? index + 1 : exactText(fieldLabel(name))}</dt>
          <dd>
            <Values value={part} />
          </dd>
        </div>
      ))}
    </dl>
  );
}
