import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { isIdentifier, isPropertyAssignment, isVariableDeclaration, type Node } from "typescript/ast";
import { SymbolFlags } from "typescript/sync";
import type { z } from "zod";
import { feedbackSchema } from "../../core/feedback.js";
import { nameSchema } from "../../core/name.js";
import { pageOptionsSchema } from "../../core/page.js";
import { principalSchema } from "../../core/principal.js";
import { documentSchema, uploadSchema } from "../../evidence/read/inputs.js";
import { decisionSchema } from "../../runtime/api/reviews.js";
import { optionsSchema } from "../../runtime/options.js";
import { askSchema } from "../../runtime/submission.js";
import { serverOptionsSchema } from "../../server/config.js";
import { checkInputSchema } from "../../server/schemas.js";
import { toolSchema } from "../../workflows/tool.js";
import { alternativesOf, type JsonSchema, jsonSchemaOf, propertiesOf } from "./json-fields.js";
import { code, figure, page, table } from "./markdown.js";
import { commentAbove, declarationOf, descendants, ROOT, type Source } from "./source.js";

const TOPICS = ["Requests", "Models", "Answers", "Documents", "Workflows", "Workers", "HTTP", "Database"];
const INPUTS: Record<string, z.ZodType> = {
  ask: askSchema.omit({ principal: true }),
  principal: principalSchema,
  page: pageOptionsSchema,
  document: documentSchema,
  upload: uploadSchema,
  "POST /v1/check": checkInputSchema,
  "state scope, key or topic": nameSchema,
  decide: decisionSchema,
  feedback: feedbackSchema,
  tool: toolSchema,
  config: optionsSchema.omit({ tools: true, budget: true }),
  server: serverOptionsSchema,
};
const TIMES = { day: 86_400_000, hour: 3_600_000, minute: 60_000, second: 1000 };
const SIZES = { MB: 2 ** 20, kB: 2 ** 10 };

/** A constant is listed when its doc comment ends in `@limit` and a topic. Its name gives its unit. */
export function limitsPage(source: Source): string {
  const limits = source.files
    .filter((file) => readFileSync(file, "utf8").includes("@limit"))
    .flatMap((file) => limitsIn(source, file));
  return page(
    "Limits",
    "Lengths are in UTF-16 characters, and a value's length is that of its JSON. A MB is 1,048,576 bytes. The limit itself is allowed. A limit is fixed unless its line names an option; [Options](options.md) has the defaults of the rest, such as `budget` and `server.limits`.",
    ...TOPICS.flatMap((topic) => [
      `## ${topic}`,
      table(
        ["Limit", "Of what, and what happens past it"],
        limits.filter((each) => each.topic === topic).map(({ row }) => row),
      ),
    ]),
    "## Largest values of options",
    "A larger value is refused, with `invalid_input`, `invalid_config` or `invalid_definition`.",
    table(
      ["Option", "At most"],
      Object.entries(INPUTS).flatMap(([name, schema]) => boundsOf(name, jsonSchemaOf(schema))),
    ),
  );
}

function limitsIn(source: Source, file: string): { topic: string; row: string[] }[] {
  const root = source.program.getSourceFile(file);
  return (root ? descendants(root) : []).flatMap((node) => {
    if (!isVariableDeclaration(node) && !isPropertyAssignment(node)) return [];
    const [meaning = "", topic] = commentAbove(isVariableDeclaration(node) ? node.parent.parent : node).split(
      /\s*@limit\s*/,
    );
    if (topic === undefined) return [];
    const name = node.name.getText();
    const value = evaluate(source, node);
    if (!TOPICS.includes(topic) || !Number.isFinite(value)) {
      throw new Error(
        `${name} in ${file.replace(ROOT, "")} must be a number, with @limit and one of ${TOPICS.join(", ")}.`,
      );
    }
    return { topic, row: [inUnits(name, value), meaning] };
  });
}

/** Works out arithmetic on numbers and on other constants. */
function evaluate(source: Source, node: Node | undefined): number {
  const { checker } = source;
  const expression = node && (isVariableDeclaration(node) || isPropertyAssignment(node)) && node.initializer;
  if (!expression) return Number.NaN;
  const constants = [expression, ...descendants(expression)].filter(isIdentifier).map((name) => {
    const symbol = checker.getSymbolAtLocation(name);
    const target = symbol && symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return [name.text, evaluate(source, declarationOf(target))];
  });
  return Number(runInNewContext(expression.getText(), Object.fromEntries(constants)));
}

function inUnits(name: string, value: number): string {
  if (/_SECONDS$/.test(name)) return inUnits("ms", value * 1000);
  const isTime = /(?:^ms|Ms|_MS|illiseconds)$/.test(name);
  if (!isTime && !/bytes$/i.test(name)) return figure(value);
  const [unit, size] = Object.entries(isTime ? TIMES : SIZES).find(([, each]) => value % each === 0) ?? [
    isTime ? "ms" : "bytes",
    1,
  ];
  return `${figure(value / size)} ${unit}${unit in TIMES && value !== size ? "s" : ""}`;
}

function boundsOf(path: string, schema: JsonSchema): string[][] {
  const bounds = alternativesOf(schema).flatMap(({ maximum, maxLength, maxItems, items }) => [
    ...(maximum !== undefined && maximum < Number.MAX_SAFE_INTEGER ? [inUnits(path.replace(/.*\./, ""), maximum)] : []),
    ...(maxLength === undefined ? [] : [`${figure(maxLength)} characters`]),
    ...(maxItems === undefined ? [] : [`${figure(maxItems)} items`]),
    ...(Object(items).maxLength === undefined ? [] : [`${figure(Object(items).maxLength)} characters each`]),
  ]);
  const below = propertiesOf(schema).flatMap((each) => boundsOf(`${path}.${each.name}`, each.schema));
  return bounds.length > 0 ? [[code(path), [...new Set(bounds)].join(", ")], ...below] : below;
}
