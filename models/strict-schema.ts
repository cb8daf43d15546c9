import { isRecord } from "../core/json.js";
import type { JsonSchema } from "./model.js";

/** The one field of the object that stands in for a record or an unknown value. */
const JSON_TEXT = "jsonText";
/** The one field of the object that wraps an output which is not itself an object. */
const ROOT = "value";
const UNSAID = new Set(["$schema", "id", "title", "readOnly", "additionalProperties", "required"]);

/**
 * Rewrites a schema in the subset that the strict modes of both OpenAI and Anthropic accept: the root is an object,
 * every object is closed, and every field is required. An optional field becomes nullable, an open value becomes JSON
 * text, and bounds move into the description. `fromStrict` undoes this on the reply.
 */
export function toStrict(schema: JsonSchema): JsonSchema {
  const { $defs, ...body } = schema;
  const root = isClosedObject(body) ? strict(body) : closedObject({ [ROOT]: strict(body) });
  return isRecord($defs) ? { ...root, $defs: mapValues($defs, (definition) => strict(asSchema(definition))) } : root;
}

/** Takes a reply back to the original `schema`. A reply that already has the original shape is left as it is. */
export function fromStrict(reply: unknown, schema: JsonSchema): unknown {
  const value = !isClosedObject(schema) && hasOnly(reply, ROOT) ? reply[ROOT] : reply;
  return restore(value, [schema], schema);
}

function strict(schema: JsonSchema): JsonSchema {
  const { type, properties, items, prefixItems, anyOf, oneOf, $ref, enum: options, const: only, ...notes } = schema;
  if ($ref) return { $ref };
  const branches = anyOf ?? oneOf;
  if (branches) return described({ anyOf: asSchemas(branches).map(strict) }, notes);
  if (options || only !== undefined) return described({ ...(type ? { type } : {}), enum: options ?? [only] }, notes);
  if (isClosedObject(schema)) {
    const fields = mapValues(asSchema(properties), (field, name) =>
      isRequired(schema, name) ? strict(asSchema(field)) : nullable(strict(asSchema(field))),
    );
    return described(closedObject(fields), notes);
  }
  if (type === "array") {
    const element = prefixItems ? { anyOf: asSchemas(prefixItems) } : asSchema(items);
    return described({ type, items: strict(element) }, { ...notes, prefixItems });
  }
  if (type && type !== "object") return described({ type }, notes);
  return openValue(schema);
}

function openValue({ description, $schema: _dialect, ...shape }: JsonSchema): JsonSchema {
  const constrained = Object.keys(shape).length > 0;
  const what = constrained ? `A value that fits ${JSON.stringify(shape)}` : "An object or an array";
  const text = closedObject({ [JSON_TEXT]: { type: "string", description: `${what}, written as JSON text.` } });
  const scalars = ["string", "number", "boolean", "null"].map((type) => ({ type }));
  return described(constrained ? text : { anyOf: [...scalars, text] }, { description });
}

function closedObject(properties: Record<string, unknown>): JsonSchema {
  return { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
}

function nullable(schema: JsonSchema): JsonSchema {
  const { description, ...shape } = schema;
  const branches = shape.anyOf ? asSchemas(shape.anyOf) : [shape];
  if (branches.some(namesNull)) return schema;
  return described({ anyOf: [...branches, { type: "null" }] }, { description });
}

function described(schema: JsonSchema, { description, ...keywords }: JsonSchema): JsonSchema {
  const bounds = Object.entries(keywords)
    .filter(([name, value]) => !UNSAID.has(name) && value !== undefined)
    // Zod bounds every integer by the safe range, and spells out every format as a long pattern.
    .filter(
      ([name, value]) =>
        Math.abs(Number(value)) !== Number.MAX_SAFE_INTEGER && !(name === "pattern" && keywords.format),
    )
    .map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  const text = [description, bounds.length > 0 && `(${bounds.join(", ")})`].filter(Boolean).join(" ");
  return text ? { ...schema, description: text } : schema;
}

/** `schemas` are all those that the value at this place might be meant to fit. */
function restore(value: unknown, schemas: JsonSchema[], root: JsonSchema): unknown {
  const shapes = schemas.flatMap((schema) => alternatives(schema, root));
  if (Array.isArray(value)) {
    return value.map((item, index) => {
      const elements = shapes.flatMap((shape) => asSchemas(shape.prefixItems)[index] ?? shape.items ?? []);
      return restore(item, asSchemas(elements), root);
    });
  }
  if (hasOnly(value, JSON_TEXT) && shapes.some((shape) => !isClosedObject(shape))) return parseText(value[JSON_TEXT]);
  if (!isRecord(value)) return value;

  const objects = shapes.filter((shape) => isClosedObject(shape) && tagsAgree(shape, value));
  const entries = Object.entries(value).flatMap(([name, field]) => {
    const owners = objects.filter((shape) => Object.hasOwn(asSchema(shape.properties), name));
    const fields = owners.map((shape) => asSchema(asSchema(shape.properties)[name]));
    const meansAbsent =
      field === null &&
      owners.some((shape) => !isRequired(shape, name)) &&
      !fields.flatMap((schema) => alternatives(schema, root)).some(namesNull);
    return meansAbsent ? [] : [[name, restore(field, fields, root)]];
  });
  return Object.fromEntries(entries);
}

/** The shapes that a schema allows, with its references followed and its unions taken apart. */
export function alternatives(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  if (schema.$ref === "#") return alternatives(root, root);
  if (typeof schema.$ref === "string") {
    return alternatives(
      asSchema(asSchema(root.$defs ?? root.definitions)[schema.$ref.replace(/^#\/[^/]+\//, "")]),
      root,
    );
  }
  const branches = schema.anyOf ?? schema.oneOf;
  return branches ? asSchemas(branches).flatMap((branch) => alternatives(branch, root)) : [schema];
}

/** Tells the branches of a discriminated union apart. */
function tagsAgree(schema: JsonSchema, value: Record<string, unknown>): boolean {
  return Object.entries(asSchema(schema.properties)).every(([name, field]) => {
    const tag = asSchema(field).const;
    return tag === undefined || tag === (value[name] ?? tag);
  });
}

function parseText(text: unknown): unknown {
  if (typeof text !== "string") return text;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new SyntaxError(`A "${JSON_TEXT}" field does not hold JSON text.`, { cause: error });
  }
}

function isClosedObject(schema: JsonSchema): boolean {
  return schema.type === "object" && isRecord(schema.properties) && !schema.additionalProperties;
}

function isRequired(schema: JsonSchema, name: string): boolean {
  return Array.isArray(schema.required) && schema.required.includes(name);
}

function namesNull(schema: JsonSchema): boolean {
  return [schema.type].flat().includes("null");
}

function hasOnly(value: unknown, name: string): value is Record<string, unknown> {
  return isRecord(value) && Object.hasOwn(value, name) && Object.keys(value).length === 1;
}

function asSchema(value: unknown): JsonSchema {
  return isRecord(value) ? value : {};
}

function asSchemas(value: unknown): JsonSchema[] {
  return Array.isArray(value) ? value.map(asSchema) : [];
}

function mapValues(record: Record<string, unknown>, map: (value: unknown, name: string) => unknown): JsonSchema {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));
}
