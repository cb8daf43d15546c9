import { z } from "zod";
import { isRecord } from "../core/json.js";
import type { Path } from "../core/typed-json.js";

/** A place in a value where its schema turns what it is given into something else, such as dollars into cents. */
export interface Conversion {
  schema: z.ZodType;
  path: Path;
  /** The user's functions that do it. A schema keeps them through `.describe()`, `.optional()` and the like. */
  functions: unknown[];
}

const converting = new WeakMap<z.ZodType, boolean>();

/** Nearly every schema only checks, and then there is nothing to trace. */
export function converts(schema: z.ZodType): boolean {
  if (!converting.has(schema)) converting.set(schema, functionsIn(schema, new Set()).length > 0);
  return converting.get(schema) === true;
}

/** The conversions that `schema` applies to `value`, or applied to make it, outermost first. */
export function conversionsIn(schema: z.ZodType, value: unknown, path: Path = []): Conversion[] {
  if (value === undefined || !converts(schema)) return [];
  const functions = ownFunctions(schema);
  const below = partsOf(schema, value).flatMap(([part, key]) =>
    key === undefined ? conversionsIn(part, value, path) : conversionsIn(part, Object(value)[key], [...path, key]),
  );
  return functions.length > 0 ? [{ schema, path, functions }, ...below] : below;
}

function ownFunctions(schema: z.ZodType): unknown[] {
  const overwrites = (schema.def.checks ?? []).flatMap(({ _zod: { def } }) => ("tx" in def ? [def.tx] : []));
  const defs = schema instanceof z.ZodPipe ? [schema.def, schema.in._zod.def, schema.out._zod.def] : [];
  return [...overwrites, ...defs.flatMap((def) => ("transform" in def && def.transform ? [def.transform] : []))];
}

function functionsIn(schema: z.ZodType, seen: Set<z.ZodType>): unknown[] {
  if (seen.has(schema)) return [];
  seen.add(schema);
  const inner = schema instanceof z.ZodLazy ? [schema._zod.innerType] : Object.values(schema.def);
  const shape = schema instanceof z.ZodObject ? Object.values(schema.shape) : [];
  return [...ownFunctions(schema), ...schemasAmong([...inner, ...shape]).flatMap((part) => functionsIn(part, seen))];
}

/** Each schema directly inside this one, with the key of the value that it applies to, if not to the whole. */
function partsOf(schema: z.ZodType, value: unknown): [z.ZodType, (string | number)?][] {
  const keys = Array.isArray(value) ? [...value.keys()] : isRecord(value) ? Object.keys(value) : [];
  const each = (pick: (key: string | number) => unknown): [z.ZodType, string | number][] =>
    keys.flatMap((key) => schemasAmong([pick(key)]).map((part): [z.ZodType, string | number] => [part, key]));
  if (schema instanceof z.ZodObject) return each((key) => schema.shape[key] ?? schema.def.catchall);
  if (schema instanceof z.ZodArray) return each(() => schema.element);
  if (schema instanceof z.ZodTuple) return each((key) => schema.def.items[Number(key)] ?? schema.def.rest);
  if (schema instanceof z.ZodRecord) return each(() => schema.valueType);
  return schemasAmong(schema instanceof z.ZodLazy ? [schema._zod.innerType] : Object.values(schema.def)).map((part) => [
    part,
  ]);
}

function schemasAmong(values: unknown[]): z.ZodType[] {
  return values.flat().filter((value) => value instanceof z.ZodType);
}
