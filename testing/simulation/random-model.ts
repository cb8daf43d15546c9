// A model at its worst: every reply fits the schema that was asked for, and is otherwise drawn at random.
import type { JsonSchema, ModelRequest } from "../../models/model.js";

export interface Vocabulary {
  order: number;
  tools: string[];
  workflows: string[];
}

const AMOUNTS = [12.5, 80, 250, 1250, 25_000];
const WORDS = ["", "yes", "Done.", "de", "It costs 99 dollars.", "{{step1.ok}}"];

const LIKELY: Record<string, string[]> = {
  tasks: [],
  plans: [],
  steps: [],
  to: ["workflow", "action"],
  answer: ["yes"],
};

const anyOf = <T>(items: readonly T[]): T => items[Math.floor(Math.random() * items.length)] as T;

/** Names and arguments are mostly real ones, since nonsense would never get as far as a write. */
export function randomReply({ output }: ModelRequest, { order, tools, workflows }: Vocabulary): unknown {
  const payment = (): object => ({ order, amount: anyOf(AMOUNTS) });
  const byName: Record<string, () => unknown> = {
    input: payment,
    args: payment,
    request: () => `${anyOf(workflows)} order ${order} $${anyOf(AMOUNTS)}`,
    workflow: () => anyOf(workflows),
    tool: () => anyOf([...tools, ...tools, ...workflows, ...workflows, "unknown"]),
    writes: () => tools,
    expect: () => null,
  };
  const draw = (schema: JsonSchema, name = ""): unknown => {
    const { type, items, properties = {} } = schema;
    const options = (schema.anyOf ?? schema.enum) as unknown[] | undefined;
    if (Object.hasOwn(byName, name)) return byName[name]?.();
    // Left to itself, chance would seldom come as far as a confirmation, or answer one.
    const likely = LIKELY[name];
    if (likely !== undefined && Math.random() < 0.7) {
      const fitting = (schema.anyOf ? options?.[0] : schema) as JsonSchema;
      if (fitting.type === "array") return [draw(Object(fitting.items))];
      const known = likely.filter((value) => (fitting.enum as unknown[] | undefined)?.includes(value));
      if (known.length > 0) return anyOf(known);
    }
    if (options) return schema.anyOf ? draw(Object(anyOf(options))) : anyOf(options);
    const drawers: Record<string, () => unknown> = {
      object: () =>
        Object.fromEntries(Object.entries(Object(properties)).map(([key, each]) => [key, draw(Object(each), key)])),
      array: () => Array.from({ length: anyOf([0, 1, 1, 1, 2]) }, () => draw(Object(items))),
      string: () => anyOf(WORDS),
      boolean: () => anyOf([true, false]),
      integer: () => anyOf([0, 1, 2]),
      number: () => anyOf([0, 0.5, 1]),
    };
    return drawers[anyOf([type].flat() as string[])]?.() ?? null;
  };
  return output ? draw(output.schema) : anyOf(WORDS);
}
