import type { Run } from "../core/run.js";

/**
 * The value that is logged under this key. Failing that it looks, and logs what it finds unless that is nothing. A
 * replay never looks, so it finds nothing wherever the run did.
 */
export async function observeOnce<T>(
  run: Run,
  key: string,
  look: () => T | undefined | Promise<T | undefined>,
): Promise<T | undefined> {
  const logged = run.find("observed", key);
  if (logged || run.recording) return logged?.value as T | undefined;
  const value = await look();
  return value === undefined ? undefined : run.observe(key, () => value);
}
