import { useRef, useState } from "preact/hooks";
import { asError } from "./client.js";

export interface Action<Args extends unknown[], Outcome = void> {
  /** Does nothing while the call before is under way, so a double click acts once. */
  run(...args: Args): Promise<void>;
  busy: boolean;
  outcome?: Outcome;
  error?: Error;
}

export function useAction<Args extends unknown[], Outcome>(
  work: (...args: Args) => Promise<Outcome>,
): Action<Args, Outcome> {
  const [state, setState] = useState<Omit<Action<Args, Outcome>, "run">>({ busy: false });
  const underWay = useRef(false);

  async function run(...args: Args): Promise<void> {
    if (underWay.current) return;
    underWay.current = true;
    setState({ busy: true });
    try {
      setState({ busy: false, outcome: await work(...args) });
    } catch (thrown) {
      setState({ busy: false, error: asError(thrown) });
    }
    underWay.current = false;
  }
  return { ...state, run };
}
