import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { expect, it } from "vitest";
import { z } from "zod";
import { createProgram } from "../cli/program.js";
import { resultSchema } from "../core/result.js";
import { taskOptionsSchema } from "../core/task.js";
import { optionsSchema } from "../runtime/options.js";
import { serverOptionsSchema } from "../server/config.js";
import { createServer } from "../server/index.js";
import { STEP_SCHEMAS, schemaOfStep } from "../workflows/step-kinds.js";
import { toolSchema } from "../workflows/tool.js";
import { workflowStepSchema } from "../workflows/workflow-step.js";
import { testApp } from "./app.js";
import { ROOT } from "./cli.js";

const declarations = (file: string) => readFileSync(ROOT + file, "utf8").replace(/\/\*\*[\s\S]*?\*\//g, "");

function exportsOf([entry, target]: [string, { types?: string }]) {
  const source = target.types ? declarations(target.types) : "";
  const listed = [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) => names!.split(","));
  const declared = [...source.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name]) => name!);
  const names = [...listed, ...declared].map((name) => name.trim().split(" ").at(-1)).filter(Boolean);
  return names.map((name) => `export fourfold${entry.slice(1)} ${name}`);
}

function methods() {
  const [, body] = /interface Fourfold \{([\s\S]*?)\n\}/.exec(declarations("dist/runtime/fourfold.d.ts"))!;
  return body!.split(/\n {4}(?=\w)/).flatMap((method) =>
    method.trim()
      ? `method ${method
          .replace(/\s+/g, " ")
          .replace(/\b[a-z]+\.(?=[A-Z])/g, "")
          .trim()}`
      : [],
  );
}

/** Every field and every enumerated value, by its path. */
function fieldsOf(path: string, schema: z.core.JSONSchema.JSONSchema): string[] {
  const below = [schema.items ?? [], schema.anyOf ?? [], schema.oneOf ?? []].flat();
  return [
    ...(schema.enum ?? []).map((value) => `${path} = ${value}`),
    ...below.flatMap((each) => fieldsOf(path, Object(each))),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, each]) => [
      `${path}.${name}`,
      // A part is a Result, and is listed as one.
      ...(name === "parts" && path === "Result" ? [] : fieldsOf(`${path}.${name}`, Object(each))),
    ]),
  ];
}

function commandsOf(command: Command, above = ""): string[] {
  const path = `${above} ${command.name()}`.trim();
  return [
    [
      path,
      ...command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`)),
    ].join(" "),
    ...command.options.map(({ flags }) => `${path} ${flags}`),
    ...command.commands.flatMap((each) => commandsOf(each, path)),
  ];
}

async function routes() {
  const server = createServer(await testApp(), { apiKey: "snapshot-key" });
  const { paths } = await (await server.fetch(new Request("http://localhost/openapi.json"))).json();
  await server.close();
  return Object.entries<object>(paths).flatMap(([path, operations]) =>
    Object.entries(operations).flatMap(([method, { parameters = [], requestBody }]) => {
      const route = `${method.toUpperCase()} ${path}`;
      const body = Object.keys(requestBody?.content["application/json"]?.schema.properties ?? {});
      return [
        route,
        ...parameters.map((each) => `${route} ${each.in} ${each.name}`),
        ...body.map((name) => `${route} body ${name}`),
      ];
    }),
  );
}

it("keeps every export, method, option, field, flag and route", async () => {
  const schemas = {
    Result: resultSchema,
    request: taskOptionsSchema,
    config: optionsSchema,
    "config.server": serverOptionsSchema,
    tool: toolSchema,
    step: workflowStepSchema.omit({ tool: true }),
  };
  const lines = [
    ...Object.entries<object>(JSON.parse(readFileSync(`${ROOT}package.json`, "utf8")).exports).flatMap(exportsOf),
    ...methods(),
    ...Object.entries(schemas).flatMap(([name, schema]) =>
      fieldsOf(name, z.toJSONSchema(schema, { io: "input", unrepresentable: "any" })),
    ),
    ...[...Object.values(STEP_SCHEMAS), schemaOfStep({ each: 1, workflow: 1 })].flatMap((schema) =>
      fieldsOf("step", z.toJSONSchema(schema, { io: "input", unrepresentable: "any" })),
    ),
    ...commandsOf(createProgram()),
    ...(await routes()),
  ];
  // A line that goes from this file breaks someone's program. To add lines: npx vitest run public-api --update
  await expect(`${[...new Set(lines)].sort().join("\n")}\n`).toMatchFileSnapshot("public-api.txt");
});
