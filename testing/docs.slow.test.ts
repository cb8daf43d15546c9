import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, it } from "vitest";
import { ROOT } from "./cli.js";
import { runningDatabase, scratchFolder } from "./database.js";
import { filesOf, isProgram } from "./docs-examples.js";
import { blocksOf, linksOf, manualPages } from "./markdown.js";

const run = promisify(execFile);
const pages = manualPages();
const fenced = (...blocks: string[]) => blocks.map((block) => `\`\`\`ts\n${block}\n\`\`\`\n`).join("");
const MISTAKES = fenced(
  "await app.ask(request, { principle: principal });",
  "await shop.refund({ orderId: 1042, amount: 45 });",
  "defineTool({ ...refund, confirm: ({ total }) => total });",
  "console.log(nobody);",
);
let cwd: string;
let errors: string[];

beforeAll(async () => {
  cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/fourfold"));
  for (const name of readdirSync(join(ROOT, "node_modules"))) {
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  }
  copyFileSync(join(ROOT, "testing/docs-assumed.ts"), join(cwd, "assumed.ts"));
  const compilerOptions = { strict: true, skipLibCheck: true, module: "nodenext", target: "es2023", types: ["node"] };
  const files = [
    ["package.json", JSON.stringify({ type: "module", imports: { "#assumed": "./assumed.js" } })],
    ["tsconfig.json", JSON.stringify({ compilerOptions })],
    ...[...pages, ["mistakes.md", MISTAKES]].flatMap(([path, page]) => [...filesOf(path, page)]),
  ];
  for (const [file, text] of files) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  const { stdout } = await run(join(ROOT, "node_modules/.bin/tsc"), ["--pretty", "false"], { cwd }).catch((e) => e);
  errors = stdout
    .trim()
    .split(/\n(?=\S)/)
    .map((error: string) => error.replace(/\.md\/[^(]*\((\d+),\d+\)/, ".md:$1"));
});

it("compiles every example strictly, against the built package", () => {
  expect(errors.filter((error) => !error.startsWith("mistakes.md"))).toEqual([]);
});

it("finds a wrong option, argument or name in an example, and gives its line", () => {
  const lines = errors.flatMap((error) => /^mistakes\.md:(\d+)/.exec(error)?.[1] ?? []);
  expect(lines).toEqual(["2", "5", "8", "11"]);
});

it("lets no example escape the compiler", () => {
  const loose = [...pages].flatMap(([path, page]) =>
    blocksOf(page)
      .filter(
        ({ language, text }) =>
          /^(js|javascript)$/.test(language) || (language === "ts" && /(: |as |<)any\b|@ts-/.test(text)),
      )
      .map(({ line }) => `${path}:${line}`),
  );
  expect(loose).toEqual([]);
});

const programs = [...pages].flatMap(([path, page]) =>
  blocksOf(page)
    .filter(isProgram)
    .map(({ line, text }) => ({ path, line, text })),
);

it.each(programs)(
  "runs the program at $path:$line, which prints what its comments say",
  async ({ path, line, text }) => {
    const env = { ...process.env, FOURFOLD_DATABASE: await runningDatabase() };
    const { stdout } = await run(process.execPath, [join(path, `${line}.js`)], { cwd, env });
    const promised = [...text.matchAll(/^console\.log\(.*\); \/\/ "?(.*?)"?$/gm)].map(([, printed]) => printed);
    expect(promised, "End a console.log with a comment that holds what it prints").not.toEqual([]);
    for (const printed of promised) expect(stdout).toContain(printed);
  },
);

it("ships every file that a page of the package links to, and no test", async () => {
  const { stdout } = await run("npm", ["pack", "--dry-run", "--json", "--ignore-scripts"], {
    cwd: ROOT,
    maxBuffer: 2 ** 24,
  });
  const packed: string[] = JSON.parse(stdout.slice(stdout.search(/^\[/m)))[0].files.map(
    ({ path }: { path: string }) => path,
  );
  const isPacked = (file: string) => packed.some((each) => each === file || each.startsWith(join(file, "/")));
  expect([...pages.keys()].filter((path) => /^(README|docs)/.test(path) && !isPacked(path))).toEqual([]);
  const links = [...pages].flatMap(([path, page]) => (isPacked(path) ? linksOf(path, page) : []));
  expect(links.filter(({ file }) => !isPacked(file))).toEqual([]);
  expect(packed.filter((file) => /\.test\.|(^|\/)(testing|bench|\.fourfold|\.data)\//.test(file))).toEqual([]);
});
