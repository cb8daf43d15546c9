import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { sha256 } from "../../core/json.js";
import { packageFile } from "../../core/package-file.js";

const CODE = ["dist/evidence/read", "dist/language", "dist/core"];
const OCR_LANGUAGES = "@tesseract.js-data";

/** A process keeps the code that it has loaded, so it keeps this too. */
let ofCode: string | undefined;

/**
 * A hash of all that reads a file: our code, the versions of the packages, and what OCR is installed. It is worked out,
 * since a number that had to be raised by hand would be forgotten. Undefined in a bundle that lacks the package.
 */
export function readersVersion(): string | undefined {
  try {
    const manifest = packageFile("package.json", "Telling which files are unchanged");
    const { dependencies, peerDependencies } = JSON.parse(readFileSync(manifest, "utf8"));
    const modules = process.getBuiltinModule("node:module").createRequire(manifest).resolve.paths(OCR_LANGUAGES) ?? [];
    const places = (path: string): string[] => modules.map((folder) => join(folder, path)).filter(existsSync);
    const installed = (packages: object): string[] =>
      Object.keys(packages).flatMap((name) => places(`${name}/package.json`).slice(0, 1));
    ofCode ??= hashOf([
      ...CODE.flatMap((folder) => scriptsIn(join(dirname(manifest), folder))),
      ...installed(dependencies),
    ]);
    const languages = places(OCR_LANGUAGES).flatMap((folder) => readdirSync(folder).sort());
    return sha256(JSON.stringify([ofCode, hashOf(installed(peerDependencies)), languages]));
  } catch {
    return undefined;
  }
}

function scriptsIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.c?js$/.test(name))
    .sort()
    .map((name) => join(folder, name));
}

function hashOf(paths: string[]): string {
  return sha256(paths.map((path) => sha256(readFileSync(path))).join());
}
