// A step's `args` are made from values that schemas have already parsed, and the tool's schema then parses them. Where
// both have the same conversion, 12.50 dollars would become 1,250 cents and then 125,000.
import { isDeepStrictEqual as isEqual } from "node:util";
import type { z } from "zod";
import { describeIssues } from "../../core/errors.js";
import { fromTypedJson, type Path, type TypedJson, toTypedJson } from "../../core/typed-json.js";
import { type Conversion, conversionsIn, converts } from "../conversions.js";
import { storable } from "../storable.js";
import type { StepContext } from "../workflow-step.js";
import type { Call, Parsed } from "./call.js";

/** A value in a step's context that a conversion has made. */
export interface Converted extends Conversion {
  value: unknown;
  /** What it was made from, if that is known. */
  given?: unknown;
  wasRead: boolean;
}

export interface ParsedArgs extends TypedJson {
  /** What the schema would have to be given to make them, if that is known. */
  given?: unknown;
}

/** Calls the step's `args`, and gives what the tool's schema makes of them, each value converted once. */
export async function parseArgs(
  { tool, args, parsed = [] }: Pick<Call, "args" | "parsed"> & { tool: Pick<Call["tool"], "input"> },
  context: StepContext,
): Promise<ParsedArgs> {
  const converted = converts(tool.input) ? parsed.flatMap((each) => watchConverted(each, context)) : [];
  const proposed = await args(context);
  if (converted.length === 0) return parse(tool.input, proposed);

  const kept = toTypedJson(proposed);
  const read = converted.filter(({ wasRead }) => wasRead);
  const root = { args: fromTypedJson(kept) };
  const passedOn = parsed.find(({ schema, at }) => schema === tool.input && isEqual(valueAt(context, at), root.args));
  if (passedOn && read.length > 0) return { ...storable(root.args), given: passedOn.given };

  const restored: Path[] = [];
  for (const conversion of conversionsIn(tool.input, root.args, ["args"])) {
    const { path } = conversion;
    if (restored.some((above) => isEqual(above, path.slice(0, above.length)))) continue;
    const original = await originalOf(conversion, valueAt(root, path), read, context);
    if (!original) continue;
    Reflect.set(Object(valueAt(root, path.slice(0, -1))), path.at(-1) ?? "", structuredClone(original.given));
    restored.push(path);
  }
  return parse(tool.input, root.args);
}

/** A tool's input describes JSON, so a Date from an earlier step may be meant as its text. */
async function parse(schema: z.ZodType, value: unknown): Promise<ParsedArgs> {
  const asGiven = await schema.safeParseAsync(value);
  if (asGiven.success) return { ...storable(asGiven.data), given: value };
  const { json, types = [] } = toTypedJson(value);
  const hasJsonForm = types.length > 0 && types.every(({ type }) => type === "Date" || type === "instance");
  const asJson = hasJsonForm ? await schema.safeParseAsync(json) : asGiven;
  if (asJson.success) return { ...storable(asJson.data), given: json };
  throw new Error(describeIssues(asGiven.error));
}

/** Notes which converted values `args` reads. What it gives can owe nothing to the others. */
export function watchConverted({ schema, at, given }: Parsed, context: object): Converted[] {
  const found = conversionsIn(schema, valueAt(context, at), at).map((conversion) => ({
    ...conversion,
    value: valueAt(context, conversion.path),
    given: valueAt(given, conversion.path.slice(at.length)),
    wasRead: false,
  }));
  const byPath = new Map<string, Converted[]>();
  for (const each of found)
    byPath.set(JSON.stringify(each.path), [...(byPath.get(JSON.stringify(each.path)) ?? []), each]);
  for (const here of byPath.values()) {
    const path = here[0]?.path ?? [];
    const [parent, key = ""] = [Object(valueAt(context, path.slice(0, -1))), path.at(-1)];
    let value: unknown = parent[key];
    Object.defineProperty(parent, key, {
      get() {
        for (const each of here) each.wasRead = true;
        return value;
      },
      set(next) {
        value = next;
      },
    });
  }
  // Laying the watches has itself read the values above them.
  for (const each of found) each.wasRead = false;
  return found;
}

/**
 * If the same conversion has already made this value, gives where from, so that the tool's schema can check and convert
 * the original. Throws for a value that may have been worked out from a converted one, since its unit cannot be known.
 */
async function originalOf(
  { schema, path, functions }: Conversion,
  value: unknown,
  read: Converted[],
  context: StepContext,
): Promise<Converted | undefined> {
  const convert = (given: unknown): Promise<z.ZodSafeParseResult<unknown>> => schema.safeParseAsync(given);
  const alike: (Converted & { repeats: boolean })[] = [];
  for (const each of read) {
    const again = isEqual(each.given, each.value) ? undefined : await convert(each.given);
    const repeats = again?.success === true && isEqual(again.data, each.value);
    if (repeats || functions.some((one) => each.functions.includes(one))) alike.push({ ...each, repeats });
  }
  if (alike.length === 0) return undefined;

  // Two fields may hold equal numbers by chance, so a field of the same name has the first word.
  const name = path.at(-1) ?? "";
  const namesakes = alike.filter((each) => each.path.at(-1) === name);
  const isUnconverted = namesakes.length === 0 && isEqual(valueAt(context.input, [name]), value);
  const candidates = namesakes.some((each) => [each.value, each.given].some((known) => isEqual(known, value)))
    ? namesakes
    : alike;
  const original = candidates.find((each) => each.repeats && isEqual(each.value, value));
  if (original && !isUnconverted) return original;

  const once = await convert(value);
  if (!once.success || isUnconverted || alike.some((each) => isEqual(each.value, once.data))) return undefined;
  const twice = await convert(once.data);
  const harmless = twice.success
    ? isEqual(twice.data, once.data)
    : twice.error.issues.some(({ code }) => code === "invalid_type");
  if (harmless) return undefined;
  throw new Error(
    `${path.join(".")} comes from a value that was converted before, and the tool's schema would convert it again. ` +
      "Keep the transform in only one of the two schemas",
  );
}

function valueAt(value: unknown, path: Path): unknown {
  return path.reduce((inner, key) => (inner === undefined ? inner : Object(inner)[key]), value);
}
