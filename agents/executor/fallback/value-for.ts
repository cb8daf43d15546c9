import { numberIn, type Token } from "../../../language/requests/input-tokens.js";
import type { InputField } from "../../../workflows/input-fields.js";

/** The value that a token would give a field, if it is of the right kind. */
export function valueFor(field: InputField, token: Token): unknown {
  const { kind, text, lower } = token;
  switch (field.kind) {
    case "money":
      return kind === "money" || kind === "number" ? numberIn(token) : undefined;
    case "number":
      return kind === "number" || /^#\d+$/.test(text) ? numberIn(token) : undefined;
    case "boolean":
      return /^(?:true|yes|on)$/.test(lower) ? true : /^(?:false|no|off)$/.test(lower) ? false : undefined;
    case "choice":
      return field.choices.find((choice) => String(choice).toLowerCase() === lower);
    case "id":
    case "text": {
      const anyText = field.kind === "text" && (kind === "email" || kind === "url" || kind === "date");
      const fitsPattern = kind === "word" && field.pattern !== undefined && text !== lower;
      if (kind !== "code" && kind !== "number" && kind !== "quoted" && !anyText && !fitsPattern) return undefined;
      const spellings = [text.replace(/^#(?=\d+$)/, ""), text, text.replace(/^#/, ""), `#${text}`];
      return spellings.find((spelling) => field.pattern?.test(spelling) ?? true);
    }
    default:
      return kind === field.kind ? text : undefined;
  }
}
