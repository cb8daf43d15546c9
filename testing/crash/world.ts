import { appendFileSync, existsSync, readFileSync } from "node:fs";
import type { Effect } from "./scenario.js";

export function readEffects(world: string): Effect[] {
  const lines = existsSync(world) ? readFileSync(world, "utf8").split("\n") : [];
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

/** Only an idempotent tool knows a repeat, and only by its key. Any other repeat shows as a second line. */
export function makeEffect(world: string, effect: Effect, idempotent: boolean): void {
  if (idempotent && readEffects(world).some(({ key }) => key === effect.key)) return;
  appendFileSync(world, `${JSON.stringify(effect)}\n`);
}
