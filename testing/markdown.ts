import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Lexer, marked, type Token } from "marked";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

export interface Block {
  language: string;
  text: string;
  /** Of its first line of code in the page, from 1. */
  line: number;
  /** The file that it is, by a first line such as `// shop.ts` or `<!-- handbook/returns.md -->`. */
  file?: string;
}

/** A page's fenced blocks, and the TypeScript that it hides from readers in `<!-- ts … -->`. */
export function blocksOf(page: string): Block[] {
  return [...page.matchAll(/^( *)(?:(`{3,})(\w*).*\n([\s\S]*?)^\1\2$|<!-- ts\s([\s\S]*?)-->)/gm)].map((found) => {
    const [, indent, , language = "ts", shown, hidden] = found;
    const text = (shown ?? hidden ?? "").replace(new RegExp(`^${indent}`, "gm"), "");
    const line = page.slice(0, found.index).split("\n").length + 1;
    return { language, text, line, file: /^(?:\/\/|<!--) ([\w./-]+\.\w+)(?: -->)?\n/.exec(text)?.[1] };
  });
}

export function tokensOf(page: string): Token[] {
  const tokens: Token[] = [];
  marked.walkTokens(Lexer.lex(page), (token) => void tokens.push(token));
  return tokens;
}

/** Every page that is not a test's input, by its path in the repository. */
export function manualPages(): Map<string, string> {
  const list = ["ls-files", "--cached", "--others", "--exclude-standard", "docs/*.md", "*README.md", "CONTRIBUTING.md"];
  const paths = execFileSync("git", [...list, ":!testing"], { cwd: ROOT, encoding: "utf8" })
    .trim()
    .split("\n");
  return new Map(paths.map((path) => [path, readFileSync(join(ROOT, path), "utf8")]));
}

/** A page's links and pictures that point into the repository. */
export function linksOf(path: string, page: string): { from: string; file: string; anchor?: string }[] {
  return tokensOf(page).flatMap((token) => {
    if ((token.type !== "link" && token.type !== "image") || URL.canParse(token.href)) return [];
    const [target, anchor] = decodeURI(token.href).split("#");
    return { from: path, file: target ? join(dirname(path), target) : path, anchor };
  });
}
