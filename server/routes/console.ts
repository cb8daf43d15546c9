import { readFile } from "node:fs/promises";
import type { Context } from "hono";
import { html } from "hono/html";
import { sha256 } from "../../core/json.js";
import { packageFile } from "../../core/package-file.js";
import { HttpError } from "../http/problem.js";
import { defineRoute, type HttpRoute } from "../route.js";

const TYPES = new Map([
  ["main.js", "text/javascript; charset=utf-8"],
  ["main.css", "text/css; charset=utf-8"],
  ["icon.svg", "image/svg+xml"],
]);
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With these two the browser itself refuses to parse a string as markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");
const HEADERS = { "Content-Security-Policy": POLICY, "Referrer-Policy": "no-referrer" };

export const consoleRoutes: HttpRoute[] = [
  // The empty path is a `basePath` without its last slash.
  ...["/", ""].map((path) =>
    defineRoute({
      method: "GET",
      path,
      summary: "The console.",
      access: "public",
      handle: async ({ http }) => http.html(await page(assetFolder(http)), 200, HEADERS),
    }),
  ),
  defineRoute({
    method: "GET",
    path: "/console/:file",
    summary: "The console's script, style and icon.",
    access: "public",
    async handle({ http, params: { file } }) {
      const type = TYPES.get(file);
      if (!type) throw new HttpError("not_found", "The console has no such file.");
      const text = await readFile(packageFile(`dist/console/${file}`, "The console"), "utf8");
      const headers = { ...HEADERS, "Content-Type": type, "Cache-Control": "no-cache", ETag: `"${sha256(text)}"` };
      const isFresh = http.req.header("If-None-Match") === headers.ETag;
      return isFresh ? http.body(null, 304, headers) : http.body(text, 200, headers);
    },
  }),
];

/**
 * Relative, so that it holds under any prefix. A browser at "/ai" resolves against "/", so the last segment is named
 * again. A host that strips its prefix leaves the path that the browser asked for on Node's request.
 */
function assetFolder({ env, req }: Context): string {
  const asked: string = env?.incoming?.originalUrl ?? env?.incoming?.url ?? req.url;
  const last = asked.split("?")[0]?.split("/").at(-1);
  return last ? `./${last}/console` : "./console";
}

function page(assets: string): ReturnType<typeof html> {
  return html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>Fourfold</title>
    <link rel="icon" href="${assets}/icon.svg" />
    <link rel="stylesheet" href="${assets}/main.css" />
    <script type="module" src="${assets}/main.js"></script>
  </head>
  <body>
    <noscript>The console needs JavaScript.</noscript>
  </body>
</html>`;
}
