// Bundles the console into dist/console, where server/routes/console.ts finds it.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

/** Text handling that the console must do as the CLI does. Whatever these came to import would still fail the build. */
const SHARED = ["core/place-claims.ts", "core/label-pairs.ts", "language/markup.ts"];
const PACKAGES = ["preact", "marked"];
const licenses = PACKAGES.map((name) => `Includes ${name}.\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);

const { metafile } = await build({
  entryPoints: [
    { in: "console/main.tsx", out: "main" },
    { in: "console/styles/main.css", out: "main" },
    { in: "console/icon.svg", out: "icon" },
  ],
  outdir: "dist/console",
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome123", "firefox124", "safari17.5"],
  loader: { ".svg": "copy" },
  banner: { js: `/*! ${licenses.join("\n")}*/` },
  metafile: true,
});

const foreign = Object.keys(metafile.inputs).filter(
  (path) =>
    !path.startsWith("console/") &&
    !SHARED.includes(path) &&
    !PACKAGES.some((name) => path.includes(`node_modules/${name}/`)),
);
if (foreign.length > 0) {
  throw new Error(`The console may import only types from the rest of Fourfold, but it bundles ${foreign[0]}.`);
}
