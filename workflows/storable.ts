import type { z } from "zod";
import { describeIssues } from "../core/errors.js";
import { cleanJson } from "../core/json.js";

const MAX_LENGTH = 256_000;
const MAX_DEPTH = 64;

/** A value as the log will hold it. Throws, with the reason, if it is not JSON or is too large to keep. */
export function storable(value: unknown): unknown {
  if (value === undefined) return undefined;
  const json = cleanJson(value);
  if (json.length > MAX_LENGTH) throw new Error(`it has ${json.length} characters, and the limit is ${MAX_LENGTH}`);
  const stored: unknown = JSON.parse(json);
  if (isDeeperThan(stored, MAX_DEPTH)) throw new Error(`it is nested more than ${MAX_DEPTH} levels deep`);
  return stored;
}

/** What a schema makes of a value, as the log will hold it. Throws, with the reason, if it does not fit. */
export async function conforming(schema: z.ZodType, value: unknown): Promise<unknown> {
  const parsed = await schema.safeParseAsync(value);
  if (!parsed.success) throw new Error(describeIssues(parsed.error));
  return storable(parsed.data);
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(inner, levels - 1));
}
