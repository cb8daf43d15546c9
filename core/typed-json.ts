// The log holds JSON, and a user's functions expect what their tools returned. So a value is kept as plain JSON, which
// is what people and models read, beside a list of the places where it was something else.
import { z } from "zod";
import { cleanText, isRecord } from "./json.js";

/** Levels of a workflow's input, and of a tool's arguments or output. @limit Workflows */
const MAX_DEPTH = 64;

export const typesSchema = z.array(
  z.object({
    type: z.enum(["Date", "Map", "Set", "number", "undefined", "instance"]),
    at: z.array(z.array(z.union([z.string(), z.int()]))).describe("Paths in the JSON value."),
    lost: z.array(z.string()).optional().describe("The members of an instance that its JSON lacks."),
  }),
);
export type Types = z.infer<typeof typesSchema>;
export type Path = Types[number]["at"][number];

export interface TypedJson {
  json?: unknown;
  /** Absent where the JSON says it all. */
  types?: Types;
}

/** Throws, with the reason, for a function, a BigInt, a circle, or nesting that is too deep. */
export function toTypedJson(value: unknown): TypedJson {
  if (typeof value === "function" || typeof value === "symbol") throw new Error(`it is a ${typeof value}`);
  if (value === undefined) return {};
  const types = new Map<string, Types[number]>();
  const note = (type: Types[number]["type"], path: Path, lost?: string[]): void => {
    const name = `${type} ${lost}`;
    if (!types.has(name)) types.set(name, { type, at: [], ...(lost && { lost }) });
    types.get(name)?.at.push(path);
  };

  const encode = (part: unknown, path: Path, above: object[]): unknown => {
    if (typeof part === "string") return cleanText(part);
    if (typeof part === "boolean" || part === null || Number.isFinite(part)) return part === 0 ? 0 : part;
    if (typeof part !== "object") {
      if (typeof part === "bigint") throw new Error("it holds a BigInt. Give it as text");
      note(typeof part === "number" ? "number" : "undefined", path);
      return typeof part === "number" ? String(part) : null;
    }
    if (above.includes(part)) throw new Error("it is circular");
    if (above.length >= MAX_DEPTH) throw new Error(`it is nested more than ${MAX_DEPTH} levels deep`);
    const inside = [...above, part];
    const listOf = (items: Iterable<unknown>): unknown[] =>
      [...items].map((item, at) => encode(item, [...path, at], inside));

    if (Array.isArray(part)) return listOf(part);
    const type = part instanceof Date ? "Date" : part instanceof Map ? "Map" : part instanceof Set ? "Set" : undefined;
    if (type) {
      note(type, path);
      return part instanceof Date ? part.toJSON() : listOf(part as Iterable<unknown>);
    }
    const data: unknown = "toJSON" in part && typeof part.toJSON === "function" ? part.toJSON() : part;
    const json =
      typeof data !== "object" || data === null || Array.isArray(data)
        ? encode(data ?? null, path, inside)
        : Object.fromEntries(
            Object.entries(data)
              .filter(([, member]) => !["undefined", "function", "symbol"].includes(typeof member))
              .map(([name, member]) => [cleanText(name), encode(member, [...path, cleanText(name)], inside)]),
          );
    const lost = membersOf(part).filter((name) => !Object.hasOwn(Object(json), cleanText(name)));
    if (lost.length > 0 && json !== null) note("instance", path, lost);
    return json;
  };

  const json = encode(value, [], []);
  return types.size > 0 ? { json, types: [...types.values()] } : { json };
}

/** A fresh copy of the value that was kept. */
export function fromTypedJson({ json, types = [] }: TypedJson): unknown {
  const root = { value: copyOf(json) };
  if (types.length === 0) return root.value;
  const places = types.flatMap((entry) => entry.at.map((path) => ({ ...entry, path: ["value", ...path] })));
  // The deepest first, since a path leads through the JSON form of what lies above it.
  for (const { type, lost = [], path } of places.sort((a, b) => b.path.length - a.path.length)) {
    const parent = path.slice(0, -1).reduce((inner, key) => Object(inner)[key], root);
    const key = path.at(-1) ?? "";
    Object.defineProperty(parent, key, { value: REVIVE[type](Reflect.get(parent, key), lost) });
  }
  return root.value;
}

/** Every function of a step gets its own copy of all earlier results, and `structuredClone` is slow to start. */
function copyOf(json: unknown): unknown {
  if (Array.isArray(json)) return json.map(copyOf);
  if (!isRecord(json)) return json;
  const copy = { ...json };
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key]);
  return copy;
}

const REVIVE: Record<Types[number]["type"], (json: unknown, lost: string[]) => unknown> = {
  Date: (json) => new Date(String(json)),
  Map: (json) => new Map(json as [unknown, unknown][]),
  Set: (json) => new Set(json as unknown[]),
  number: Number,
  undefined: () => undefined,
  instance: standIn,
};

/** What every object has is not lost. */
const UNIVERSAL = new Set([...Object.getOwnPropertyNames(Object.prototype), "toJSON"]);

function membersOf(value: object): string[] {
  const names = new Set<string>();
  for (let owner = value; owner !== null && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, { value: member, get }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (!UNIVERSAL.has(name) && (member !== undefined || get)) names.add(name);
    }
  }
  return [...names];
}

/**
 * A class cannot be brought back, so an instance comes back as its data. Reading a member that was lost throws, where
 * `undefined` would quietly turn a comparison false.
 */
function standIn(json: unknown, lost: string[]): object {
  const asJson = { value: () => json };
  const instance: object =
    typeof json === "object"
      ? Object(json)
      : Object.defineProperties({}, { toJSON: asJson, valueOf: asJson, toString: { value: () => String(json) } });
  for (const name of lost) {
    Object.defineProperty(instance, name, {
      get() {
        throw new Error(`"${name}" belongs to a class, and was not kept. Have the tool return it as plain data`);
      },
    });
  }
  return instance;
}
