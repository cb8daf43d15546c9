import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { FourfoldError, messageOf } from "../core/errors.js";
import { packageFile } from "../core/package-file.js";

/** The rows of a JSON Lines file below a data folder. */
export async function readRows<Row>(root: string, file: string): Promise<Row[]> {
  const path = join(root, file);
  return (await readText(root, file)).split("\n").flatMap((line, index) => {
    try {
      return line.trim() ? [JSON.parse(line.trim())] : [];
    } catch (error) {
      throw new FourfoldError("invalid_input", `${path}, line ${index + 1}: ${messageOf(error)}`);
    }
  });
}

export async function readJson(root: string, file: string): Promise<unknown> {
  const text = await readText(root, file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new FourfoldError("invalid_input", `${join(root, file)} cannot be read: ${messageOf(error)}`);
  }
}

export async function readText(root: string, file: string): Promise<string> {
  const path = join(root, file);
  if (existsSync(path)) return readFile(path, "utf8");
  throw new FourfoldError("not_found", `${path} is missing. evals/README.md shows how a data folder is laid out.`);
}

/** Those of the named sets that a data folder holds. A suite measures what is there, and fails if nothing is. */
export function presentSets<Name extends string>(root: string, names: readonly Name[]): Name[] {
  const present = names.filter((name) => existsSync(join(root, name)));
  if (present.length > 0) return present;
  throw new FourfoldError(
    "not_found",
    `${root} holds none of ${names.join(", ")}. See evals/README.md for the layout.`,
  );
}

/** The small, invented data sets that come with the package. */
export function shippedData(): string {
  return packageFile("evals/data", "A built-in suite");
}
