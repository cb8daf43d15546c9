import { createContext } from "preact";
import type { Claim } from "../../core/evidence.js";

/** What the source pane shows: a claim, or anything else that has citations. */
export type Selection = Pick<Claim, "citations"> & Partial<Claim>;

export const SelectionContext = createContext<{ selection?: Selection; select(selection: Selection): void }>({
  select() {},
});
