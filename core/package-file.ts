import { dirname, join } from "node:path";
import { FourfoldError } from "./errors.js";

const MANIFEST = "fourfold/package.json";

/**
 * The path of a file in the installed package, such as a thread's script. No bundle can hold one, so bundled code looks
 * for the package from where it runs. `user` names what needs the file, for the error.
 */
export function packageFile(path: string, user: string): string {
  // Not imported, since bundlers that recognise `createRequire` replace its paths with ids of their own.
  const { createRequire } = process.getBuiltinModule("node:module");
  for (const from of [import.meta.url, process.argv[1], join(process.cwd(), "package.json")]) {
    try {
      return join(dirname(createRequire(from ?? "").resolve(MANIFEST)), path);
    } catch {
      // It is not installed there, or the bundle has no such location.
    }
  }
  throw new FourfoldError(
    "invalid_config",
    `${user} needs files that a bundle cannot hold. Keep fourfold external, and install it beside the bundle: ` +
      '--external:fourfold in esbuild, serverExternalPackages: ["fourfold"] in Next.js.',
  );
}
