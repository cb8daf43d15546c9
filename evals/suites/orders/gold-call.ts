import { isDeepStrictEqual } from "node:util";
import { isRecord } from "../../../core/json.js";
import type { JsonSchema } from "../../../models/model.js";

export interface Order {
  id: string;
  text: string;
  system?: string;
  history?: { role: string; text: string }[];
  tools: { name: string; description: string; parameters: JsonSchema }[];
  /** Null when no tool fits, or an argument is missing. `args` lists each argument's accepted values. */
  call: {
    name: string;
    args: Record<string, unknown[]>;
    example: Record<string, unknown>;
    /** It does not fit its tool's own schema. */
    misfit?: boolean;
  } | null;
}

export interface Call {
  tool: string;
  args?: unknown;
}

/** Among an argument's accepted values, this says that it may be left out. */
const OPTIONAL = "";

/** Whether every argument has exactly one of its accepted values. To give the default is to leave an argument out. */
export function isGoldCall({ call, tools }: Order, { tool, args }: Call): boolean {
  return call?.name === tool && fits(args, call.args, tools.find(({ name }) => name === tool)?.parameters);
}

function fits(value: unknown, gold: unknown, schema: unknown): boolean {
  const { properties = {}, items } = Object(schema);
  if (Array.isArray(gold) && Array.isArray(value)) {
    return gold.length === value.length && gold.every((each, at) => fits(value[at], each, items));
  }
  if (!isRecord(gold) || !isRecord(value)) return value === gold;
  return Object.keys({ ...gold, ...value }).every((name) => {
    const given = gold[name] === undefined ? [OPTIONAL] : gold[name];
    const accepted = Array.isArray(given) ? given : [given];
    const isLeftOut = value[name] === undefined || isDeepStrictEqual(value[name], properties[name]?.default);
    return accepted.some((each) => (each === OPTIONAL && isLeftOut) || fits(value[name], each, properties[name]));
  });
}
