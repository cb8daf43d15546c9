import { z } from "zod";
import { certaintySchema } from "../core/certainty.js";
import { citationSchema, claimSchema, conflictSchema } from "../core/evidence.js";
import { resultSchema } from "../core/result.js";
import { reviewSchema } from "../core/review.js";
import { routeSchema } from "../core/route.js";
import { runRecordSchema, runSummarySchema } from "../core/run-summary.js";
import { stepSchema } from "../core/step.js";
import { inputJsonSchema } from "../workflows/json-schema.js";
import { problemSchema } from "./http/problem.js";
import { type Access, type HttpRoute, PATH_PARAMETER } from "./route.js";
import { eventSchema } from "./schemas.js";
import { acceptedSchema } from "./submission.js";
import { VERSION } from "./version.js";

/** Generated clients take their type names from these. Any other schema is named after its operation. */
const NAMED: Record<string, z.ZodType> = {
  Accepted: acceptedSchema,
  Certainty: certaintySchema,
  Citation: citationSchema,
  Claim: claimSchema,
  Conflict: conflictSchema,
  Event: eventSchema,
  Problem: problemSchema,
  Result: resultSchema,
  Review: reviewSchema,
  Route: routeSchema,
  Run: runRecordSchema,
  RunSummary: runSummarySchema,
  Step: stepSchema,
};

export const HEADERS: Record<NonNullable<HttpRoute["headers"]>[number], string> = {
  "Idempotency-Key": "The same key from the same principal gives the same run. With other input it is an error.",
  "Last-Event-ID": "Resumes a stream after this event.",
  Prefer: "With `respond-async`, the run is queued and the reply is 202.",
};

export const WHO: Record<Access, string> = {
  public: "Open to anyone.",
  signed: "Authenticated by a signature of the body.",
  caller: "Open to any principal.",
  reviewer: 'Takes the role "reviewer".',
  admin: 'Takes the role "admin".',
};

type Refer = (schema: z.ZodType, name?: string) => { $ref: string };

const documents = new WeakMap<readonly HttpRoute[], { openapi: string }>();

/** OpenAPI 3.1. It tells nothing of one installation, and so is public; /v1/discovery has the workflows. */
export function openApiDocument(routes: readonly HttpRoute[]): { openapi: string } {
  const document = documents.get(routes) ?? describe(routes);
  documents.set(routes, document);
  return document;
}

function describe(routes: readonly HttpRoute[]): { openapi: string; [section: string]: unknown } {
  const registry = z.registry<{ id: string }>();
  const uri = (id: string): string => `#/components/schemas/${id}`;
  const refer: Refer = (schema, name = "") => {
    if (!registry.has(schema)) registry.add(schema, { id: name.charAt(0).toUpperCase() + name.slice(1) });
    return { $ref: uri(registry.get(schema)?.id ?? name) };
  };
  for (const [name, schema] of Object.entries(NAMED)) refer(schema, name);

  const paths: Record<string, object> = {};
  for (const route of routes.filter(({ name }) => name)) {
    const path = route.path.replace(PATH_PARAMETER, "{$1}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route, refer) };
  }
  // Read as input, an object is open to more members, which later versions may add to a response.
  const { schemas } = z.toJSONSchema(registry, { uri, io: "input", unrepresentable: "any" });
  return {
    openapi: "3.1.0",
    info: { title: "Fourfold", version: VERSION, description: "Answers you can check and actions you can undo." },
    servers: [{ url: "." }],
    security: [{ bearer: [] }],
    paths,
    components: {
      securitySchemes: { bearer: { type: "http", scheme: "bearer", description: "An API key or a JWT." } },
      schemas: Object.fromEntries(Object.entries(schemas).map(([id, { $id, $schema, ...schema }]) => [id, schema])),
    },
  };
}

function operation(route: HttpRoute, refer: Refer): object {
  const { name, summary, access, body, example, upload } = route;
  const type = upload === "form" ? "multipart/form-data" : "application/json";
  return {
    operationId: name,
    summary,
    description: WHO[access],
    security: access === "public" || access === "signed" ? [] : undefined,
    parameters: parameters(route),
    requestBody: body && { required: true, content: { [type]: { schema: refer(body, `${name}Request`), example } } },
    responses: responses(route, refer),
  };
}

function parameters({ path, query, headers = [] }: HttpRoute): object[] {
  const text = { type: "string" };
  const { properties = {}, required = [] } = query ? inputJsonSchema(query) : {};
  return [
    ...[...path.matchAll(PATH_PARAMETER)].map(([, name]) => ({ name, in: "path", required: true, schema: text })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      required: required.includes(name),
      schema,
    })),
    ...headers.map((name) => ({ name, in: "header", description: HEADERS[name], schema: text })),
  ];
}

function responses({ name, response, streams, headers }: HttpRoute, refer: Refer): object {
  const content = {
    "application/json": response && { schema: refer(response, `${name}Response`) },
    "text/event-stream": streams && { schema: { type: "string", description: "Server-sent events, with JSON data." } },
  };
  const queued = { description: "Queued.", content: { "application/json": { schema: refer(acceptedSchema) } } };
  return {
    ...(response || streams ? { 200: { description: "Done.", content } } : { 204: { description: "Done." } }),
    ...(headers?.includes("Prefer") && { 202: queued }),
    default: { description: "A problem.", content: { "application/problem+json": { schema: refer(problemSchema) } } },
  };
}
