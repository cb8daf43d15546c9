import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./database.js";

/** Writes a file into a folder of its own. A list becomes JSON Lines, in which a string stands as it is. */
export function caseFile(content: unknown[] | string | Buffer, name = "cases.jsonl"): string {
  const path = join(scratchFolder(), name);
  const lineOf = (each: unknown): string => (typeof each === "string" ? each : JSON.stringify(each));
  writeFileSync(path, Array.isArray(content) ? content.map(lineOf).join("\n") : content);
  return path;
}
