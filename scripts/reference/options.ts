import { isMethodSignatureDeclaration, isTypeReferenceNode } from "typescript/ast";
import type { Type } from "typescript/sync";
import { type Field, fieldsOf } from "./fields.js";
import { code, link, page, table, UNDESCRIBED } from "./markdown.js";
import { commentAbove, declarationOf, describedStrings, type Source } from "./source.js";

interface Section {
  heading: string;
  type: Type;
  intro: string;
  /** What Fourfold gives back is listed more briefly: below the first level, only what is described has a row. */
  returned?: boolean;
}

type Named = [heading: string, file: string, type: string];

const CONFIG: Named[] = [
  ["createFourfold", "runtime/options.ts", "FourfoldOptions"],
  ["Models", "models/resolve.ts", "ModelOptions"],
  ["Embeddings", "models/resolve.ts", "EmbedderOptions"],
  ["Server", "server/config.ts", "ServerOptions"],
  ["defineTool", "workflows/tool.ts", "Tool"],
  ["ToolContext", "workflows/tool.ts", "ToolContext"],
  ["defineWorkflow", "workflows/workflow.ts", "WorkflowDefinition"],
  ["Steps", "workflows/workflow-step.ts", "WorkflowStep"],
  ["Each", "workflows/step-kinds.ts", "Each"],
  ["Parallel", "workflows/step-kinds.ts", "ParallelStep"],
  ["Nested workflows", "workflows/step-kinds.ts", "NestedStep"],
  ["Sleep", "workflows/step-kinds.ts", "SleepStep"],
  ["WaitFor", "workflows/step-kinds.ts", "WaitFor"],
  ["Ask", "workflows/step-kinds.ts", "Ask"],
  ["StepContext", "workflows/workflow-step.ts", "StepContext"],
  ["definePattern", "agents/registered/definition.ts", "PatternDefinition"],
  ["PatternContext", "agents/registered/definition.ts", "PatternContext"],
  ["CallOptions", "agents/registered/definition.ts", "CallOptions"],
  ["Triggers", "runtime/triggers/trigger.ts", "Trigger"],
  ["TriggerEvent", "runtime/triggers/trigger.ts", "TriggerEvent"],
  ["Documents", "evidence/document.ts", "DocumentInput"],
  ["sqlSource", "evidence/sources/sql-source.ts", "SqlSourceOptions"],
  ["retrieverSource", "evidence/sources/retriever-source.ts", "RetrieverSourceOptions"],
  ["mcpTools", "workflows/adapters/mcp-server.ts", "McpServer"],
  ["fourfoldTool", "server/langchain.ts", "FourfoldToolOptions"],
  ["State", "runtime/state/app-state.ts", "WatchableState"],
];
const RETURNED: Named[] = [
  ["Result", "core/result.ts", "Result"],
  ["IngestReport", "evidence/ingest.ts", "IngestReport"],
];
/** Fields whose insides are not written by hand, or are told of in their own description. */
const OPAQUE = [
  ...["model", "fallbackModels", "fastModel", "embeddings", "rerank", "tools", "workflows", "sources", "retriever"],
  "patterns",
  ...["steps", "parallel", "workflow", "input", "output", "schema", "principal", "head", "users", "channels", "parts"],
];

export function optionsPage(source: Source): string {
  const named = ([heading, file, name]: Named): Section => {
    const declaration = declarationOf(source.exported(file, name));
    return { heading, type: source.type(file, name), intro: declaration ? commentAbove(declaration) : "" };
  };
  const methods = fieldsOf(source, source.type("runtime/fourfold.ts", "Fourfold"));
  const config = CONFIG.map(named);
  const options = optionsOf(source, methods);
  const returned = RETURNED.map((each) => ({ ...named(each), returned: true }));
  const print = printer(source, [...config, ...returned]);
  const headings = [...config, { heading: "Methods" }, ...returned, { heading: "Environment variables" }];
  return page(
    "Options",
    headings.map(({ heading }) => link(heading)).join(" · "),
    "A name that ends in `?` may be left out. [Limits](limits.md) has the largest values that are allowed.",
    ...config.flatMap((each) => print("##", each)),
    "## Methods",
    "Of what `createFourfold` gives. A `Page` is `{ items, next }`: pass `next` as `cursor` for the page that follows.",
    table(
      ["Method", "Gives", "Does"],
      methods.flatMap(({ name }) => methodRows(source, name, options)),
    ),
    ...options.flatMap((each) => print("###", each)),
    ...returned.flatMap((each) => print("##", each)),
    "## Environment variables",
    "One that is blank counts as not set. In the library, an option comes before its variable. On the command line, a flag comes first, then the variable, then the config.",
    table(
      ["Variable", "Meaning"],
      describedStrings(source, "core/variable.ts", "Variable").map(([name, meaning]) => [code(name), meaning]),
    ),
  );
}

/** A section for each named type that a method takes as its options. */
function optionsOf(source: Source, methods: Field[]): Section[] {
  const sections = new Map<string, Section>();
  for (const { name: method } of methods) {
    for (const { name, type } of overloadsOf(source, method).flatMap(({ parameters }) => [...parameters])) {
      if (!type || !isTypeReferenceNode(type) || !/^(options|subject)$/.test(name.getText())) continue;
      const heading = unqualified(type.getText());
      const intro = `${sections.get(heading)?.intro.replace(/\.$/, ",") ?? "For"} ${code(method)}.`;
      sections.set(heading, { heading, intro, type: source.checker.getTypeFromTypeNode(type) });
    }
  }
  return [...sections.values()];
}

function overloadsOf(source: Source, method: string) {
  const { declarations = [] } = source.type("runtime/fourfold.ts", "Fourfold").getProperty(method) ?? {};
  return declarations.flatMap((each) => each.resolve() ?? []).filter(isMethodSignatureDeclaration);
}

function methodRows(source: Source, method: string, sections: Section[]): string[][] {
  return overloadsOf(source, method).map((overload) => {
    const parameters = overload.parameters.map(
      ({ name, questionToken }) => name.getText() + (questionToken ? "?" : ""),
    );
    const types = overload.parameters.map(({ type }) => unqualified(type?.getText() ?? ""));
    const links = sections
      .filter(({ heading }) => types.includes(heading))
      .map(({ heading }) => ` See ${link(heading)}.`);
    const gives = unqualified(overload.type?.getText() ?? "").replace(/^Promise<(.*)>$/s, "$1");
    return [
      code(`${method}(${parameters.join(", ")})`),
      code(gives),
      (commentAbove(overload) || UNDESCRIBED) + links.join(""),
    ];
  });
}

/** An object is spelt out in its own section, or else where it first appears, and is referred to everywhere else. */
function printer(source: Source, sections: Section[]): (level: string, section: Section) => string[] {
  const keyOf = (fields: Field[]): string => fields.map(({ name, declaration }) => name + declaration.pos).join();
  const places = new Map(sections.map(({ type, heading }) => [keyOf(fieldsOf(source, type)), link(heading)]));

  function rows(section: Section, type: Type, above: string[]): string[][] {
    return fieldsOf(source, type).flatMap((field) => {
      const path = [...above, field.name];
      const isOpen = path.length < (section.returned ? 2 : 3) && !OPAQUE.includes(field.name);
      if (section.returned && above.length > 0 && !field.description) return [];
      const inner = isOpen ? fieldsOf(source, field.type) : [];
      const key = keyOf(inner);
      const place = places.get(key);
      const members = section.returned && key ? ` It has ${inner.map(({ name }) => code(name)).join(", ")}.` : "";
      const meaning = (field.description || UNDESCRIBED) + (place ? ` See ${place}.` : members);
      const row = [code(path.join(".") + (field.optional ? "?" : "")), field.shown, meaning];
      if (key === "" || place) return [row];
      places.set(key, `${code(path.join("."))} in ${link(section.heading)}`);
      return [row, ...rows(section, field.type, path)];
    });
  }

  return (level, section) => [
    `${level} ${section.heading}`,
    section.intro,
    table(["Name", "Type", "Meaning"], rows(section, section.type, [])),
  ];
}

function unqualified(type: string): string {
  return type.replace(/\b[a-z]+\.(?=[A-Z])/g, "");
}
