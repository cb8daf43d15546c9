/** `{{step2.items.0.id}}` in an argument stands for that part of what the plan's second action returned. */
const REFERENCE = /\{\{\s*step(\d+)((?:[.[][^{}]*?)?)\s?\}\}/g;

export interface Reference {
  text: string;
  /** The action's place in its plan, from 0. */
  index: number;
  path: string;
}

export function referencesIn(value: unknown): Reference[] {
  if (typeof value === "object" && value !== null) return Object.values(value).flatMap(referencesIn);
  if (typeof value !== "string") return [];
  return [...value.matchAll(REFERENCE)].map(([text, step, path = ""]) => ({ text, index: Number(step) - 1, path }));
}

export function referent({ index, path }: Reference, outputs: readonly unknown[]): unknown {
  return valueAt(outputs[index], path);
}

/**
 * Fills in the references, and throws if one leads nowhere. A reference that is a whole string keeps the type of its
 * value. What is filled in is not read again, so an output cannot bring references of its own.
 */
export function resolve(value: unknown, outputs: readonly unknown[]): unknown {
  if (Array.isArray(value)) return value.map((item) => resolve(item, outputs));
  if (typeof value === "object" && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolve(item, outputs)]));
  }
  if (typeof value !== "string") return value;
  const found = (text: string): unknown => {
    const [part] = referencesIn(text).map((reference) => referent(reference, outputs));
    if (part === undefined) throw new Error(`${text} is not in that step's output`);
    return part;
  };
  if (referencesIn(value)[0]?.text === value) return found(value);
  return value.replace(REFERENCE, (text) => {
    const part = found(text);
    return typeof part === "string" ? part : JSON.stringify(part);
  });
}

/** Follows "items.0.id" or "items[0].id", through own properties only. */
export function valueAt(value: unknown, path: string | readonly PropertyKey[]): unknown {
  const keys = typeof path === "string" ? path.split(/[.[\]]/).filter(Boolean) : path;
  return keys.reduce<unknown>(
    (inner, key) =>
      typeof inner === "object" && inner !== null && Object.hasOwn(inner, key) ? Reflect.get(inner, key) : undefined,
    value,
  );
}
