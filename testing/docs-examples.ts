import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./cli.js";
import { type Block, blocksOf } from "./markdown.js";

export function isProgram({ text }: Block): boolean {
  return text.startsWith("import ") && text.endsWith("await app.close();\n");
}

/**
 * The files that a page's examples compile as, with each line where the page has it. A program or a named file stands
 * alone. The other blocks share a file, each in a scope inside the last, so that it can use or declare again their names.
 */
export function filesOf(path: string, page: string): Map<string, string> {
  const blocks = blocksOf(page).filter(({ language }) => /^(ts|typescript)$/.test(language));
  const alone = blocks.filter((block) => block.file || isProgram(block));
  const files = new Map(alone.map((block) => [join(path, block.file ?? `${block.line}.ts`), inPlace([block])]));
  const snippets = blocks.filter((block) => !alone.includes(block));
  if (snippets.length === 0) return files;

  const imports = assumedImports();
  const scoped = snippets.map((block) => {
    const text = block.text
      .replace(/^import (type )?([^;]*?) from (".*?");/gm, (statement, type = "", clause: string, from) => {
        for (const [name, each] of importsOf(clause)) imports.set(name, `import ${type}${each} from ${from};`);
        return statement.replace(/[^\n]/g, "");
      })
      .replace(/^export default /gm, "void ")
      .replace(/^export /gm, "")
      // A scope cannot hold a `declare`.
      .replace(/^declare const (\w+):/gm, "let $1!:")
      .replace(/^declare function (\w+)(.*);$/gm, "let $1!: { $2 };");
    return { ...block, text: `{ ${text}` };
  });
  return files.set(
    join(path, "page.ts"),
    inPlace(scoped) + "}".repeat(scoped.length) + [...imports.values()].join("\n"),
  );
}

function inPlace(blocks: Block[]): string {
  return blocks.reduce(
    (file, { line, text }) => file + "\n".repeat(Math.max(0, line - file.split("\n").length)) + text,
    "",
  );
}

/** `a, { b as c }` gives `a` and `c`, each with a clause that imports it alone. */
function importsOf(clause: string): [string, string][] {
  const [outside = "", inside = ""] = clause.split(/[{}]/);
  const parts = (list: string): string[] =>
    list
      .split(",")
      .map((each) => each.trim())
      .filter(Boolean);
  const nameOf = (part: string): string => part.replace(/.*\s/, "");
  return [
    ...parts(outside).map((part): [string, string] => [nameOf(part), part]),
    ...parts(inside).map((part): [string, string] => [nameOf(part), `{ ${part} }`]),
  ];
}

function assumedImports(): Map<string, string> {
  const read = (file: string): string => readFileSync(join(ROOT, file), "utf8");
  const exported = [...read("index.ts").matchAll(/\{[^}]*\}/g)].flatMap(([clause]) => importsOf(clause));
  const assumed = [...read("testing/docs-assumed.ts").matchAll(/^export (?:declare )?const (\w+)/gm)];
  return new Map([
    ["z", 'import { z } from "zod";'],
    ...exported.map(([name]): [string, string] => [name, `import { ${name} } from "fourfold";`]),
    ...assumed.map(([, name = ""]): [string, string] => [name, `import { ${name} } from "#assumed";`]),
  ]);
}
