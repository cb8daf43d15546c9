import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { UNDESCRIBED } from "../scripts/reference/markdown.js";
import { referencePages } from "../scripts/reference/pages.js";

const pages = referencePages();

/** Every match in the product's source. */
function inSource(pattern: string): string[] {
  const paths = ["*.ts", ":!*.test.ts", ":!testing", ":!scripts", ":!examples", ":!evals", ":!vitest.config.ts"];
  return execFileSync("git", ["grep", "-hoE", pattern, "--", ...paths], { encoding: "utf8" })
    .trim()
    .split("\n");
}

// `npm run docs` is this file with --update, which writes the pages.
it.each(Object.entries(pages))("has %s as `npm run docs` would write it now", async (name, text) => {
  await expect(text).toMatchFileSnapshot(`../docs/reference/${name}`);
});

it("describes every option, method, flag, code and event", () => {
  const lines = Object.values(pages).flatMap((text) => text.split("\n"));
  expect(lines.filter((line) => line.includes(UNDESCRIBED))).toEqual([]);
});

it("lists every code that the source gives, although a Result's code is typed as any string", () => {
  const ofOthers = ["custom"];
  const codes = inSource('\\bcode(:| =) ([^,;{}]*[?:] )?"[a-z_]+"').map((found) => found.split('"').at(-2)!);
  expect(codes).toContain("tool_timeout");
  expect(codes.filter((code) => !ofOthers.includes(code) && !pages["errors.md"]!.includes(`| \`${code}\` |`))).toEqual(
    [],
  );
});

it("lists every FOURFOLD_ variable that the source names", () => {
  const names = inSource("\\bFOURFOLD_[A-Z_]+");
  expect(names).toContain("FOURFOLD_MODEL");
  expect(names.filter((name) => !pages["options.md"]!.includes(`| \`${name}\` |`))).toEqual([]);
});
