import { FourfoldError, messageOf } from "../../core/errors.js";
import { cleanJson } from "../../core/json.js";
import { toTypedJson } from "../../core/typed-json.js";

/** Characters of a value of the state, or of a published one. More is `too_large`. @limit Workers */
const MAX_LENGTH = 64_000;
/** Levels of a value of the state, or of a published one. @limit Workers */
const MAX_DEPTH = 64;

/** A value of the state, or a published one, as it is stored. Null stands for undefined. */
export function valueText(value: unknown): string | null {
  if (value === undefined) return null;
  if (value instanceof Promise) value.catch(() => {});
  if (value instanceof Promise || typeof value === "function") {
    throw new FourfoldError(
      "invalid_input",
      "A value must be JSON. To compute one, pass update a synchronous function.",
    );
  }
  let text: string;
  try {
    text = cleanJson(value);
  } catch (error) {
    throw new FourfoldError("invalid_input", `A value must be JSON: ${messageOf(error).split("\n")[0]}`);
  }
  requireShallow(JSON.parse(text));
  const lossy = toTypedJson(value).types?.find(({ type }) => type === "Map" || type === "Set" || type === "number");
  if (lossy) {
    const what = lossy.type === "number" ? "NaN or Infinity" : `a ${lossy.type}`;
    throw new FourfoldError(
      "invalid_input",
      `A value must be JSON, and this holds ${what}. Use arrays, objects and finite numbers.`,
    );
  }
  if (text.length <= MAX_LENGTH) return text;
  throw new FourfoldError(
    "too_large",
    `The value is over ${MAX_LENGTH} characters. Split it, or use a reference to it.`,
  );
}

export function valueFrom(text: string | null | undefined): unknown {
  return typeof text === "string" ? JSON.parse(text) : undefined;
}

/** Whatever walks a deeper value later, such as the hashing of a run's input, could run out of stack. */
export function requireShallow(value: unknown, depth = 0): void {
  if (typeof value !== "object" || value === null) return;
  if (depth >= MAX_DEPTH) {
    throw new FourfoldError("invalid_input", `The value is nested more than ${MAX_DEPTH} levels deep. Flatten it.`);
  }
  for (const member of Object.values(value)) requireShallow(member, depth + 1);
}
