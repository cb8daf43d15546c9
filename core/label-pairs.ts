// Labels as a flag or a form gives them. This is apart from their schema, which the CLI's help and the console do not load.
import type { Labels } from "./labels.js";

/** Reads "name=value". A name that comes again makes a list. Undefined if any pair is malformed. */
export function parseLabels(pairs: string[]): Labels | undefined {
  const labels = new Map<string, string | string[]>();
  for (const pair of pairs) {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(pair)?.map((part) => part.trim()) ?? [];
    if (!name || !value) return undefined;
    const earlier = labels.get(name);
    labels.set(name, earlier === undefined ? value : [earlier, value].flat());
  }
  return Object.fromEntries(labels);
}

export function labelPairs(labels: Labels = {}): string[] {
  return Object.entries(labels).flatMap(([name, values]) => [values].flat().map((value) => `${name}=${value}`));
}
