import { problemSchema } from "../../server/http/problem.js";
import { HEADERS, WHO } from "../../server/openapi.js";
import { type HttpRoute, PATH_PARAMETER } from "../../server/route.js";
import { ROUTES } from "../../server/routes/index.js";
import { alternativesOf, type JsonSchema, jsonSchemaOf, propertiesOf } from "./json-fields.js";
import { code, link, page, table, UNDESCRIBED } from "./markdown.js";

export function routesPage(): string {
  return page(
    "HTTP routes",
    "`fourfold serve` answers these, and `/openapi.json` has their whole schemas, replies included. A name that ends in `?` may be left out. Percent-encode the ids in a path.",
    table(
      ["Route", "Who", "Does"],
      ROUTES.filter(({ path }) => path).map((route) => [
        hasDetails(route) ? link(titleOf(route)) : titleOf(route),
        route.access,
        route.summary,
      ]),
    ),
    table(["Who", "Meaning"], Object.entries(WHO)),
    "## Headers",
    table(
      ["Header", "Meaning"],
      Object.entries(HEADERS).map(([name, meaning]) => [code(name), meaning]),
    ),
    "## Problems",
    "A request that is refused gets a problem document (RFC 9457). [Errors](errors.md) has each code's status.",
    table(["Member", "Type", "Meaning"], rowsOf(jsonSchemaOf(problemSchema))),
    "## What each route takes",
    ...ROUTES.filter(hasDetails).flatMap(details),
  );
}

function titleOf({ method, path }: HttpRoute): string {
  return code(`${method} ${path.replace(PATH_PARAMETER, ":$1")}`);
}

function hasDetails(route: HttpRoute): boolean {
  return details(route).slice(1).some(Boolean);
}

function details(route: HttpRoute): string[] {
  const { query, body, example, upload, streams, headers = [] } = route;
  const members = body && jsonSchemaOf(body);
  // Our own bodies refuse unknown members. OpenAI's do not, and have a reference of their own.
  const isOurs = members?.additionalProperties === false;
  const notes = [
    example !== undefined && `For example: ${code(JSON.stringify(example))}.`,
    headers.length > 0 && `It heeds ${headers.map(code).join(", ")}.`,
    streams === "always" && "The reply is a stream of server-sent events.",
    streams === "if accepted" && "With `Accept: text/event-stream`, the reply is a stream of [events](events.md).",
  ];
  return [
    `### ${titleOf(route)}`,
    notes.filter(Boolean).join(" "),
    query ? table(["In the query", "Type", "Meaning"], rowsOf(jsonSchemaOf(query))) : "",
    isOurs ? table([upload === "form" ? "In the form" : "In the body", "Type", "Meaning"], rowsOf(members)) : "",
  ];
}

function rowsOf(object: JsonSchema): string[][] {
  return propertiesOf(object).map(({ name, schema, optional }) => {
    const byDefault = schema.default === undefined ? "" : ` Default: ${code(JSON.stringify(schema.default))}.`;
    return [code(name + (optional ? "?" : "")), typeOf(schema), (schema.description ?? "") + byDefault || UNDESCRIBED];
  });
}

function typeOf(schema: JsonSchema): string {
  const kinds = alternativesOf(schema).flatMap((each) => {
    const values = each.enum ?? (each.const === undefined ? undefined : [each.const]);
    if (values) return values.map((value) => code(JSON.stringify(value)));
    return each.type === "array" ? "list" : (each.type ?? []);
  });
  return [...new Set(kinds)].join(" or ") || "any";
}
