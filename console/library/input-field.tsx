import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { Field } from "./input-fields.js";

export function InputField({ field: { id, name, kind, choices, required, schema } }: { field: Field }): VNode {
  const control = { id: useId(), name: id, required };
  const fallback = schema.default === undefined ? undefined : `default ${JSON.stringify(schema.default)}`;
  const notes = [kind === "json" && "JSON", !required && (fallback ?? "optional"), schema.description];
  return (
    <label for={control.id}>
      <span>
        {name} <span class="hint">{notes.filter(Boolean).join(" · ")}</span>
      </span>
      {kind === "text" && <input {...control} />}
      {kind === "number" && <input {...control} type="number" step={schema.type === "integer" ? 1 : "any"} />}
      {kind === "json" && <textarea {...control} class="code" rows={3} spellcheck={false} />}
      {kind === "choice" && (
        <select {...control}>
          <option value="" />
          {choices.map((choice) => (
            <option key={choice} value={JSON.stringify(choice)}>
              {String(choice)}
            </option>
          ))}
        </select>
      )}
    </label>
  );
}
