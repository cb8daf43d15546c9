import type { KeptScope } from "../core/edit.js";
import { isRecord } from "../core/json.js";
import { fromTypedJson, type TypedJson } from "../core/typed-json.js";
import type { StepContext } from "./workflow-step.js";

export type Scope = Pick<StepContext, "input" | "results"> & { item?: unknown; index?: number };

/** A fresh copy of what a step's functions are told. */
export function scopeFrom({ input, results, item }: KeptScope): Scope {
  const copy = item ? withListsOnDemand : fromTypedJson;
  const scope = { input: copy(input), results: {} };
  for (const [name, output] of Object.entries(results)) onDemand(scope.results, name, () => copy(output));
  return item ? { ...scope, item: fromTypedJson(item.value), index: item.index } : scope;
}

/** An item's functions seldom read the list that it came from, and copying that for each would take quadratic time. */
function withListsOnDemand(kept: TypedJson): unknown {
  const { json, types = [] } = kept;
  if (!isRecord(json) || types.some(({ at }) => at.some((path) => path.length === 0))) return fromTypedJson(kept);
  const copy = {};
  for (const [name, member] of Object.entries(json)) {
    const below = (): TypedJson["types"] =>
      types.map((each) => ({ ...each, at: each.at.filter(([first]) => first === name).map((path) => path.slice(1)) }));
    onDemand(copy, name, () => withListsOnDemand({ json: member, types: below() }));
  }
  return copy;
}

function onDemand(owner: object, name: string, make: () => unknown): void {
  const set = (value: unknown): unknown => {
    Object.defineProperty(owner, name, { value, writable: true, enumerable: true, configurable: true });
    return value;
  };
  Object.defineProperty(owner, name, { get: () => set(make()), set, enumerable: true, configurable: true });
}
