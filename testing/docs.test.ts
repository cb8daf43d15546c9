import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { anchorOf } from "../scripts/reference/markdown.js";
import { ROOT } from "./cli.js";
import { linksOf, manualPages, tokensOf } from "./markdown.js";

function anchorsOf(file: string): string[] {
  const anchors = tokensOf(readFileSync(file, "utf8")).flatMap((token) =>
    token.type === "heading" ? anchorOf(token.text) : [],
  );
  return anchors.map((anchor, at) => {
    const before = anchors.slice(0, at).filter((each) => each === anchor).length;
    return before > 0 ? `${anchor}-${before}` : anchor;
  });
}

it("has no link to a file or heading that is not there", () => {
  const known = new Map<string, string[]>();
  const links = [...manualPages()].flatMap(([path, page]) => linksOf(path, page));
  const broken = links.filter(({ file, anchor }) => {
    if (!existsSync(join(ROOT, file))) return true;
    if (anchor && !known.has(file)) known.set(file, anchorsOf(join(ROOT, file)));
    return anchor && !known.get(file)!.includes(anchor);
  });
  expect(links.length).toBeGreaterThan(0);
  expect(broken).toEqual([]);
});
