import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";

/** The packages that a module loads before it runs. */
function packagesOf(module: URL, seen = new Set<string>()): string[] {
  if (seen.has(module.href)) return [];
  seen.add(module.href);
  // What stands in a template, such as the config that `init` writes, is not imported.
  const [code = ""] = readFileSync(module, "utf8").split(/= `/);
  return [...code.matchAll(/^(?:import|export) (?!type )(?:[^;"(]* from )?"([^"]+)";/gm)].flatMap(([, name = ""]) =>
    name.startsWith(".") ? packagesOf(new URL(name.replace(/js$/, "ts"), module), seen) : name,
  );
}

describe("fourfold --help", () => {
  it("loads no package but commander", () => {
    const loaded = packagesOf(new URL("main.ts", import.meta.url));
    expect([...new Set(loaded)].filter((name) => !name.startsWith("node:"))).toEqual(["commander"]);
  });
});
