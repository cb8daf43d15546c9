import { fileURLToPath } from "node:url";
import { type Node, SyntaxKind } from "typescript/ast";
import { API, type Checker, type Program, type Type, type Symbol as TypeSymbol } from "typescript/sync";
import { oneLine, UNDESCRIBED } from "./markdown.js";

export const ROOT: string = fileURLToPath(new URL("../../", import.meta.url));

/** The product's code, as the compiler reads it. */
export interface Source {
  program: Program;
  checker: Checker;
  files: readonly string[];
  exported(file: string, name: string): TypeSymbol;
  type(file: string, name: string): Type;
  close(): void;
}

export function openSource(): Source {
  const api = new API({ cwd: ROOT });
  const config = `${ROOT}tsconfig.json`;
  const { fileNames, options } = api.parseConfigFile(config);
  const program = api.createProgram(fileNames, options);
  const { checker } = program.getProject();
  const exported = (file: string, name: string): TypeSymbol => {
    const module = checker.getSymbolOfSourceFile(ROOT + file);
    const symbol = module && checker.getMemberInModuleExports(module, name);
    if (!symbol) throw new Error(`${file} no longer exports ${name}. Say where it went in scripts/reference/.`);
    return symbol;
  };
  const type = (file: string, name: string): Type => checker.getDeclaredTypeOfSymbol(exported(file, name));
  return { program, checker, files: [...fileNames].sort(), exported, type, close: () => api.close() };
}

export function declarationOf(symbol: TypeSymbol | undefined): Node | undefined {
  return symbol?.declarations[0]?.resolve();
}

export function descendants(node: Node): Node[] {
  const found: Node[] = [];
  const visit = (child: Node): void => {
    found.push(child);
    child.forEachChild(visit);
  };
  node.forEachChild(visit);
  return found;
}

/** The doc comment just above. The compiler attaches none to a member of a union, so this reads the text. */
export function commentAbove(node: Node): string {
  const before = node
    .getSourceFile()
    .text.slice(0, node.getStart())
    .trimEnd()
    .replace(/\s*\|$/, "");
  if (!before.endsWith("*/")) return "";
  return oneLine(before.slice(before.lastIndexOf("/**") + 3, -2).replace(/^\s*\*/gm, ""));
}

/** Each string of a union such as `ErrorCode`, with the comment above it. */
export function describedStrings(source: Source, file: string, name: string): [string, string][] {
  const declaration = declarationOf(source.exported(file, name));
  return (declaration ? descendants(declaration) : [])
    .filter(({ kind }) => kind === SyntaxKind.StringLiteral)
    .map((node) => [JSON.parse(node.getText()), commentAbove(node) || UNDESCRIBED]);
}
