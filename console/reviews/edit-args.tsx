import type { VNode } from "preact";
import type { Review } from "../../core/review.js";
import { exactJson, exactText, fieldLabel } from "../ui/format.js";

type Editable = NonNullable<Review["editable"]>;

/** A field for each argument. Plain text is typed as it is, and anything else as JSON. */
export function EditArgs({ editable: { args, fields } }: { editable: Editable }): VNode {
  return (
    <fieldset class="stack tight edit">
      <legend class="unseen">Arguments</legend>
      {Object.entries(args).map(([name, value]) => {
        const id = `args.${name}`;
        const control = { id, name: id, defaultValue: typed(value), disabled: fields?.includes(name) === false };
        const isLong = typeof value === "object" || (typeof value === "string" && value.includes("\n"));
        return (
          <label key={name} for={id}>
            <span>
              {exactText(fieldLabel(name))}{" "}
              {!isPlain(value) && typeof value !== "number" && <span class="hint">JSON</span>}
            </span>
            {isLong ? (
              <textarea {...control} class={isPlain(value) ? undefined : "code"} rows={4} />
            ) : (
              <input {...control} />
            )}
          </label>
        );
      })}
      <p class="hint">Every check runs again. If one fails, the review stays open.</p>
    </fieldset>
  );
}

/** The arguments as the form now has them. A field that was not touched keeps its value exactly. */
export function argsFrom({ args }: Editable, form: FormData): Record<string, unknown> {
  const read = (name: string, value: unknown): unknown => {
    const text = form.get(`args.${name}`)?.toString().replaceAll("\r\n", "\n");
    if (text === undefined || text === typed(value)) return value;
    try {
      return isPlain(value) ? text : JSON.parse(text);
    } catch {
      throw new Error(`${fieldLabel(name)} must be ${typeof value === "number" ? "a number, such as 12.5" : "JSON"}.`);
    }
  };
  return Object.fromEntries(Object.entries(args).map(([name, value]) => [name, read(name, value)]));
}

/** Text with a character that a field would hide or drop is not. */
function isPlain(value: unknown): value is string {
  return typeof value === "string" && exactText(value) === value && !value.includes("\r");
}

function typed(value: unknown): string {
  return isPlain(value) ? value : exactJson(value, 2);
}
