import { useState } from "preact/hooks";

/** State that outlives a reload, apart from that of other mounts. Where storage is blocked, it is ordinary state. */
export function useStored<Value>(
  storage: "localStorage" | "sessionStorage",
  name: string,
  initial: Value,
): [Value, (value: Value) => void] {
  const key = `fourfold:${location.pathname.replace(/\/$/, "")}:${name}`;
  const [value, setValue] = useState<Value>(
    () => attempt(() => JSON.parse(window[storage].getItem(key) ?? "")) ?? initial,
  );
  const store = (next: Value): void => {
    attempt(() => window[storage].setItem(key, JSON.stringify(next ?? null)));
    setValue(next);
  };
  return [value, store];
}

function attempt<Outcome>(work: () => Outcome): Outcome | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
