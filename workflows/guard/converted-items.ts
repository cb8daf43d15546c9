// An item is a copy, so what a schema has converted in it must be traced back, or the tool's would convert it again.
import { canonicalJson } from "../../core/json.js";
import { type Path, toTypedJson } from "../../core/typed-json.js";
import type { Parsed } from "./call.js";
import { type Converted, watchConverted } from "./parse-args.js";

/** Makes the list, and says which kinds of converted value went into it. */
export async function listWithOrigins(
  parsed: Parsed[],
  context: object,
  list: () => unknown,
): Promise<{ list: unknown; origins: string[] }> {
  const watched = parsed.flatMap((each) => watchConverted(each, context));
  const made = await list();
  if (watched.length > 0) toTypedJson(made);
  return { list: made, origins: [...new Set(watched.filter(({ wasRead }) => wasRead).map(originOf))] };
}

/**
 * For each item, the places that hold a converted value. The item as a whole also counts as converted, so a value that
 * was worked out from one is refused, as it is in `args`.
 */
export function tracedItems(parsed: Parsed[], context: object, origins: string[], items: unknown[]): Parsed[][] {
  const read = parsed
    .flatMap((each) => watchConverted(each, context))
    .filter((each) => origins.includes(originOf(each)));
  const byValue = new Map(read.map((each) => [textOf(each.value), each]));
  const wholes = [...new Set(read.map(({ schema }) => schema))].map((schema) => ({ schema, at: ["item"] }));
  const trace = (value: unknown, at: Path): Parsed[] => {
    const same = byValue.get(textOf(value));
    if (same) return [{ schema: same.schema, at, given: same.given }];
    const members = Array.isArray(value)
      ? [...value.entries()]
      : typeof value === "object"
        ? Object.entries(value ?? {})
        : [];
    return members.flatMap(([key, member]) => trace(member, [...at, key]));
  };
  return items.map((item) => [...trace(item, ["item"]), ...wholes]);
}

function originOf({ path }: Converted): string {
  return path.map((key) => (typeof key === "number" ? "*" : key)).join(".");
}

function textOf(value: unknown): string {
  return canonicalJson([toTypedJson(value).json]);
}
