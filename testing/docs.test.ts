import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { ROOT } from "./cli.js";
import { runningDatabase, scratchFolder } from "./database.js";

const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith(".md"))
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), "utf8") }));

const programs = pages.flatMap(({ page, text }) =>
  [...text.matchAll(/```ts\n(import [^`]*?(?:`[^`\n]*`[^`]*?)*await app\.close\(\);\n)```/g)].map(([, code]) => ({
    page,
    code: code!,
  })),
);

it("has no link to a page or heading that is not there", () => {
  const anchorsOf = (file: string) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
      return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

it.each([
  ["README.md", "completed"],
  ["docs/library.md", "within 30 days"],
  ["docs/workflows.md", "Tins left: 1"],
])("compiles and runs the program in %s", async (page, printed) => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/fourfold"));
  for (const name of ["zod", "@types"]) symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  writeFileSync(join(cwd, "example.mts"), programs.find((program) => program.page === page)!.code);

  const env = { ...process.env, FOURFOLD_DATABASE: await runningDatabase() };
  const run = (file: string, args: string) => promisify(execFile)(file, args.split(" "), { cwd, env });
  await run(join(ROOT, "node_modules/.bin/tsc"), "--strict --skipLibCheck --module nodenext --types node example.mts");
  expect((await run(process.execPath, "example.mjs")).stdout).toContain(printed);
});
