// A typed answer is built from the claims that passed, so no field can be filled without one.
import { isRecord } from "../../core/json.js";
import { validatorOf } from "../../core/output.js";
import type { JsonSchema } from "../../models/model.js";
import { alternatives } from "../../models/strict-schema.js";
import type { Fill } from "./state.js";

export interface Typed {
  /** Absent if it does not fit the schema. */
  output?: unknown;
  /** For each path that a claim gave, where its value stands in `output`, whose lists have no holes. */
  paths: Map<string, string>;
  /** What is left empty, or keeps it from fitting. */
  gaps: string[];
}

const INDEX = /^\d{1,4}$/;

/** Why these values cannot stand in the output, if they cannot. */
export function misfit(fills: Fill[], schema: JsonSchema): string | undefined {
  for (const { path, value } of fills) {
    const shapes = keysOf(path).reduce((at, key) => below(at, key, schema), alternatives(schema, schema));
    if (shapes.length === 0) return `The output schema has no field "${path}".`;
    if (!fitsOne(value, shapes, schema))
      return `${JSON.stringify(value)} does not fit "${path}", which is ${JSON.stringify(shapes[0])}.`;
  }
  return undefined;
}

export function typed(fills: Fill[], schema: JsonSchema): Typed {
  const gaps: string[] = [];
  const isValid = (value: unknown, shapes: JsonSchema[]): boolean => fitsOne(value, shapes, schema);

  type Entry = Fill & { keys: string[] };
  type Built = { value: unknown; paths: [string, string][] };
  const build = (entries: Entry[], shapes: JsonSchema[], at: string[]): Built | undefined => {
    const leaves = entries.filter(({ keys }) => keys.length === 0);
    if (leaves.length > 0) {
      const isAgreed = leaves.every(({ value }) => value === leaves[0]?.value);
      if (isAgreed) return { value: leaves[0]?.value, paths: leaves.map(({ path }) => [path, at.join(".")]) };
      gaps.push(`${at.join(".")} (its claims give different values)`);
      return undefined;
    }
    const given = [...new Set(entries.flatMap(({ keys }) => keys.slice(0, 1)))];
    const child = (key: string, place: string): Built | undefined =>
      build(
        entries.filter(({ keys }) => keys[0] === key).map((entry) => ({ ...entry, keys: entry.keys.slice(1) })),
        below(shapes, key, schema),
        [...at, place],
      );

    if (shapes.some(({ type }) => [type].flat().includes("array")) && given.every((key) => INDEX.test(key))) {
      const items: Built[] = [];
      for (const key of given.sort((a, b) => Number(a) - Number(b))) {
        const item = child(key, String(items.length));
        if (item && isValid(item.value, below(shapes, key, schema))) items.push(item);
      }
      return { value: items.map(({ value }) => value), paths: items.flatMap(({ paths }) => paths) };
    }
    // The branch of a union that knows all that was filled.
    const shape = shapes.find((each) => given.every((key) => below([each], key, schema).length > 0)) ?? {};
    const fields: [string, Built][] = [];
    for (const key of new Set([...Object.keys(recordOf(shape.properties)), ...given])) {
      const isRequired = [shape.required].flat().includes(key);
      if (!given.includes(key)) gaps.push([...at, key].join("."));
      const filled = given.includes(key) ? child(key, key) : undefined;
      const allowed = below([shape], key, schema);
      const field = filled && isValid(filled.value, allowed) ? filled : isRequired && empty(allowed);
      if (field) fields.push([key, field]);
    }
    return {
      value: Object.fromEntries(fields.map(([key, { value }]) => [key, value])),
      paths: fields.flatMap(([, { paths }]) => paths),
    };
  };
  const empty = (shapes: JsonSchema[]): Built | undefined => {
    const value = [null, [], {}].find((each) => isValid(each, shapes));
    return value === undefined ? undefined : { value, paths: [] };
  };

  const entries = fills.map((fill) => ({ ...fill, keys: keysOf(fill.path) }));
  const built = build(entries, alternatives(schema, schema), []);
  const fits = built !== undefined && built.paths.length > 0 && validatorOf(schema).safeParse(built.value).success;
  return { output: fits ? built.value : undefined, paths: new Map(fits ? built.paths : []), gaps };
}

function fitsOne(value: unknown, shapes: JsonSchema[], { $schema, $defs, definitions }: JsonSchema): boolean {
  return shapes.some((shape) => validatorOf({ ...shape, $schema, $defs, definitions }).safeParse(value).success);
}

/** Models write "plans.0.price", "plans[0].price" and "/plans/0/price". */
function keysOf(path: string): string[] {
  return path.split(path.startsWith("/") ? "/" : /[.[\]]/).filter((key, index) => key && !(index === 0 && key === "$"));
}

function below(shapes: JsonSchema[], key: string, root: JsonSchema): JsonSchema[] {
  return shapes.flatMap(({ type, properties, additionalProperties, prefixItems, items }) => {
    const named = Object.hasOwn(recordOf(properties), key) ? recordOf(properties)[key] : undefined;
    const isItem = [type].flat().includes("array") && INDEX.test(key);
    const item = Array.isArray(prefixItems) ? prefixItems[Number(key)] : undefined;
    const isOpen = !properties && [type ?? "object"].flat().includes("object");
    const shape = isItem ? (item ?? items ?? {}) : (named ?? additionalProperties ?? isOpen);
    return shape && key !== "__proto__" ? alternatives(recordOf(shape), root) : [];
  });
}

function recordOf(value: unknown): JsonSchema {
  return isRecord(value) ? value : {};
}
