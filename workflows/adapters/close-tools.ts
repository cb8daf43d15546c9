import type { Tool } from "../tool.js";

// A symbol is no part of a tool's definition, and still survives `{ ...tool, roles }`.
const CLOSE = Symbol.for("fourfold.close");

/** Releases what adapters hold for these tools, such as a server's process. */
export async function closeTools(tools: readonly Tool[]): Promise<void> {
  const closers = new Set<(() => Promise<void>) | undefined>(tools.map((tool) => Reflect.get(tool, CLOSE)));
  await Promise.allSettled([...closers].map((close) => close?.()));
}

export function closedBy(tool: Tool, close: () => Promise<void>): Tool {
  return Object.assign(tool, { [CLOSE]: close });
}
