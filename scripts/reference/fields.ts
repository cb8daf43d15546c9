import {
  isCallExpression,
  isIdentifier,
  isMethodSignatureDeclaration,
  isPropertyAccessExpression,
  isPropertyAssignment,
  isPropertySignatureDeclaration,
  isShorthandPropertyAssignment,
  isStringLiteral,
  isVariableDeclaration,
  type Node,
} from "typescript/ast";
import { SymbolFlags, type Type, type Symbol as TypeSymbol } from "typescript/sync";
import { code, oneLine } from "./markdown.js";
import { commentAbove, declarationOf, type Source } from "./source.js";

/** A member of an interface, or of the type of a Zod object. */
export interface Field {
  name: string;
  optional: boolean;
  /** In Markdown. */
  shown: string;
  description: string;
  type: Type;
  declaration: Node;
}

const LONGEST_TYPE = 60;

/** Of a union, the fields of all its members. Of a list, those of an item. What other packages declare is left out. */
export function fieldsOf(source: Source, type: Type): Field[] {
  const { checker } = source;
  const bare = checker.getNonNullableType(type);
  if (bare.isUnionType()) {
    const members = bare.getTypes().map((each) => fieldsOf(source, each));
    return [...new Set(members.flat().map(({ name }) => name))].flatMap((name) => {
      const alike = members.flat().filter((field) => field.name === name);
      const first = alike.find(({ description }) => description) ?? alike[0];
      const shown = [...new Set(alike.map((field) => field.shown))].join(" or ");
      const optional = alike.length < members.filter(({ length }) => length > 0).length;
      return first ? { ...first, shown, optional: optional || alike.some((field) => field.optional) } : [];
    });
  }
  if (!bare.isObjectType() && !bare.isIntersectionType()) return [];
  const item = checker.isArrayType(bare) && bare.getNumberIndexType();
  return item
    ? fieldsOf(source, item)
    : checker.getPropertiesOfType(bare).flatMap((each) => fieldOf(source, each) ?? []);
}

function fieldOf(source: Source, symbol: TypeSymbol): Field | undefined {
  if (symbol.declarations[0]?.path.includes("/node_modules/")) return undefined;
  const declaration = declarationOf(symbol);
  if (!declaration) return undefined;
  const type = source.checker.getTypeOfSymbol(symbol);
  return {
    name: symbol.name,
    optional: (symbol.flags & SymbolFlags.Optional) !== 0,
    shown: shownType(source, declaration, type),
    description: commentAbove(declaration) || zodDescription(source, declaration),
    type,
    declaration,
  };
}

function shownType({ checker }: Source, declaration: Node, type: Type): string {
  if (isMethodSignatureDeclaration(declaration)) {
    return code(
      `(${declaration.parameters.map(({ name }) => name.getText().replace(/^\{.*/s, "context")).join(", ")}) => …`,
    );
  }
  const written = isPropertySignatureDeclaration(declaration) ? declaration.type?.getText() : undefined;
  const text = oneLine(written ?? checker.typeToString(type).replace("keyof PatternNames", "Pattern")).replace(
    /readonly |\b[a-z]+\.(?=[A-Z])| \| undefined/g,
    "",
  );
  return text.length <= LONGEST_TYPE && !/[{<]/.test(text)
    ? code(text)
    : kindsOf(checker.getNonNullableType(type)).join(" or ");

  function kindsOf(each: Type): string[] {
    if (each.isUnionType()) return [...new Set(each.getTypes().flatMap(kindsOf))];
    if (each.isBooleanLiteralType()) return [code("boolean")];
    if (each.getCallSignatures().length > 0) return ["function"];
    if (checker.isArrayType(each)) return ["list"];
    if (each.isObjectType() && each.getProperty("_zod")) return ["Zod schema"];
    return [each.isIntrinsicType() || each.isLiteralType() ? code(checker.typeToString(each)) : "object"];
  }
}

/** The last `.describe()` in a chain of Zod calls, which may begin in a constant elsewhere. */
function zodDescription(source: Source, node: Node | undefined): string {
  const { checker } = source;
  if (!node) return "";
  if (isPropertyAssignment(node) || isVariableDeclaration(node)) return zodDescription(source, node.initializer);
  if (isCallExpression(node) && isPropertyAccessExpression(node.expression)) {
    const [text] = node.arguments;
    const describes = node.expression.name.getText() === "describe" && text && isStringLiteral(text);
    return describes ? text.text : zodDescription(source, node.expression.expression);
  }
  const symbol = isShorthandPropertyAssignment(node)
    ? checker.getShorthandAssignmentValueSymbol(node)
    : isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (!symbol) return "";
  return zodDescription(
    source,
    declarationOf(symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol),
  );
}
