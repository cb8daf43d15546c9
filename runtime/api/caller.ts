import { z } from "zod";
import { validate } from "../../core/errors.js";
import { asStored, cleanText } from "../../core/json.js";
import { LOCAL_OPERATOR, type Principal, principalSchema } from "../../core/principal.js";

export interface CallerOptions {
  /** Who asks, as `{ id, roles }`. Default: the local operator, who may do everything. */
  principal?: Principal;
}

const callerSchema = principalSchema.transform(asStored).default(LOCAL_OPERATOR);

/** The schema of a method's options. It is strict, since a misspelt `principal` would mean the local operator. */
export function withCaller<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape & { principal: typeof callerSchema }, z.core.$strict> {
  return z.strictObject({ ...shape, principal: callerSchema });
}

const onlyCaller = withCaller({});

export function callerOf(options: CallerOptions = {}): Principal {
  return validate(onlyCaller, options, "options").principal;
}

const idSchema = z.string().min(1).max(4096).transform(cleanText);

export function idOf(value: unknown, what: string): string {
  return validate(idSchema, value, what);
}

export const signalSchema = z.instanceof(AbortSignal).optional();
