import { useResource } from "../api/use-resource.js";
import type { Discovery } from "../library/discovery.js";
import { PATTERNS } from "./graph-shapes.js";

/** The built-in patterns, and the registered ones that the caller may use. */
export function usePatterns(): string[] {
  const { data } = useResource<Discovery>("discovery");
  return [...PATTERNS, ...(data?.patterns ?? []).map(({ name }) => name)];
}
