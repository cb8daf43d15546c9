import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shown } from "../../testing/files.js";

const root = process.env.FOURFOLD_TEST_DATA;
if (!root) throw new Error("Set FOURFOLD_TEST_DATA to the folder of public data sets.");
const linesOf = async (name: string) => (await shown(name, readFileSync(join(root, "more-documents", name)))).lines;

test("each state's figures on a turned page add up to its total", async () => {
  const rows = (await linesOf("nics-background-checks-2015-11-rotated.pdf")).filter((line) =>
    line.startsWith("State / Territory: "),
  );
  expect(rows).toHaveLength(56);
  expect(rows[0]).toContain("Returned/Disposition *Other: 0; Private Sale Handgun: 13;");
  for (const row of rows) {
    const figures = row
      .split("; ")
      .slice(1)
      .map((field) => Number(field.split(": ")[1]!.replace(/[, ]/g, "")));
    expect(
      figures.slice(0, -1).reduce((sum, figure) => sum + figure),
      row,
    ).toBe(figures.at(-1));
  }
});

test("a table of fifteen pages with one header keeps its names, and the table under it has its own", async () => {
  const lines = await linesOf("WARN-Report-for-7-1-2015-to-03-25-2016.pdf");
  const notice =
    /^Notice Date: .+; Effective: .+; Received: .+; Company: .+; City: .+; No\. Of: \d+; Layoff\/Closure: /;
  expect(lines.filter((line) => notice.test(line))).toHaveLength(633);
  expect(lines).toContainEqual(
    expect.stringMatching(/^Summary by Month: March 2016; Notices: 58; Employees Affected: 2,839;/),
  );
});

test("wrapped cells stay in their rows, under names of two levels", async () => {
  const rows = (await linesOf("senate-expenditures.pdf")).filter((line) => line.includes("AMOUNT ($): "));
  expect(rows).toHaveLength(32);
  expect(rows.at(-1)).toMatch(
    /DATES END: 08\/14\/2019; DESCRIPTION: STAFF .* C WEIHS .* RETURN; AMOUNT \(\$\): 411\.49$/,
  );
});

test("each half year of a statement keeps its own figures", async () => {
  const lines = await linesOf("2023-half-year-analyses-by-segment.xlsx");
  expect(lines.flatMap((line) => /^.*Zone NA; Sales \(a\): [\d,]+/.exec(line) ?? [])).toEqual([
    "January–June 2023; Zone NA; Sales (a): 12,553",
    "January–June 2022; Zone NA; Sales (a): 12,138",
  ]);
});
