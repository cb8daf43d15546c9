import { z } from "zod";
import { parseLabels } from "../../core/label-pairs.js";
import { labelsSchema } from "../../core/labels.js";
import { pageOptionsSchema } from "../../core/page.js";
import { staleAnswerSchema } from "../../store/stale-answers.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { pageSchema, searchInputSchema } from "../schemas.js";

const provenance = {
  sourceType: z.string().optional().describe("The kind of source, which sets how far it is trusted."),
  date: z.string().optional().describe("ISO 8601: a year, a month, a day or an instant."),
};
const roles = z.array(z.string()).optional().describe("Only a principal with one of these may read it.");
const labels = labelsSchema.optional().describe("What a `filter` chooses documents by.");
const about = { ...provenance, url: z.string().optional() };
const stored = { id: z.string(), version: z.int(), title: z.string(), roles, labels, ...about };
const span = { start: z.int(), end: z.int() };
const ids = z.array(z.string());

const reportSchema = z.object({
  ...{ added: ids, updated: ids, unchanged: ids, removed: ids, skipped: ids },
  failed: z.array(z.object({ source: z.string(), code: z.string(), message: z.string() })),
  warnings: z.array(z.object({ source: z.string(), message: z.string() })),
});

// `ingest` reads a string as a path on this machine. These two schemas let through only documents and bytes.
const documentsSchema = z.strictObject({
  documents: z
    .array(z.strictObject({ id: z.string(), title: z.string().optional(), text: z.string(), roles, labels, ...about }))
    .min(1)
    .describe("Each has `id` and `text`, and may have `title`, `roles`, `labels`, `sourceType`, `date` and `url`."),
});
const filesSchema = z.strictObject({
  file: z.array(z.file("must be a file, as in: curl -F file=@policy.pdf")).min(1).describe("One or more files."),
  roles,
  labels: z
    .array(z.string().refine((pair) => parseLabels([pair]), "must be name=value, as in: -F labels=product=kettle"))
    .optional()
    .describe("Each as name=value."),
  ...provenance,
  encoding: z.string().optional().describe("The code page of text files that are not Unicode."),
});

export const documentRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/documents",
    name: "listDocuments",
    summary: "List the documents that you may read.",
    access: "caller",
    query: pageOptionsSchema.strict(),
    response: pageSchema(z.object({ ...stored, removed: z.boolean() })),
    async handle({ app, query, principal }) {
      const { items, next } = await app.documents({ ...query, principal });
      return { items: items.map(({ origin: _pathOnThisMachine, ...entry }) => entry), next };
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/documents",
    name: "putDocuments",
    summary: "Store documents given as text. One that has changed gets a new version.",
    access: "admin",
    upload: "json",
    body: documentsSchema,
    example: { documents: [{ id: "returns", title: "Returns", text: "Returns are accepted for 30 days." }] },
    response: reportSchema,
    handle: ({ app, body }) => app.ingest(body.documents),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/files",
    name: "putFiles",
    summary: "Read files and store them as documents. A bad file is listed under `failed`, and the rest are stored.",
    access: "admin",
    upload: "form",
    body: filesSchema,
    response: reportSchema,
    async handle({ app, body: { file: files, labels: pairs, ...options } }) {
      const uploads = files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) }));
      return app.ingest(await Promise.all(uploads), { ...options, labels: pairs && parseLabels(pairs) });
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/documents/:documentId{.+}",
    name: "getDocument",
    summary: "Read the newest version of a document, or the one that a citation names.",
    access: "caller",
    query: z.strictObject({ version: z.int32().positive().optional().describe("Default: the newest.") }),
    response: z.object({
      ...stored,
      text: z.string(),
      sections: z.array(z.object({ ...span, location: z.string(), kind: z.enum(["page", "heading", "row"]) })),
    }),
    handle: ({ app, params, query, principal }) => app.document(params.documentId, { ...query, principal }),
  }),
  defineRoute({
    method: "DELETE",
    path: "/v1/documents/:documentId{.+}",
    name: "removeDocument",
    summary: "Take a document out of search. Old answers can still show what they cited.",
    access: "admin",
    handle: ({ app, params }) => app.removeDocument(params.documentId),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/search",
    name: "search",
    summary: "Find passages in the documents that you may read, best first.",
    access: "caller",
    body: searchInputSchema,
    example: { query: "return window" },
    response: pageSchema(
      z.object({
        ...{ documentId: z.string(), version: z.int(), title: z.string(), text: z.string(), score: z.number() },
        ...{ ...span, location: z.string().optional(), ...about },
      }),
    ),
    handle: async ({ app, body: { query, ...options }, principal, signal }) => ({
      items: await app.search(query, { ...options, principal, signal }),
    }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/stale-answers",
    name: "listStaleAnswers",
    summary: "List your past answers whose sources have since been changed or removed.",
    access: "caller",
    query: pageOptionsSchema.strict(),
    response: pageSchema(staleAnswerSchema),
    handle: ({ app, query, principal }) => app.staleAnswers({ ...query, principal }),
  }),
];
