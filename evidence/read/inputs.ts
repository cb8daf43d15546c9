import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { labelsSchema } from "../../core/labels.js";
import type { DocumentInput } from "../document.js";
import { createPacer } from "../pacer.js";
import { LONGEST_ID } from "./document-ids.js";
import { UPLOAD, type UploadedFile } from "./find-files.js";
import { narrowed, widening } from "./given-roles.js";
import { FILE_LIMITS } from "./limits.js";
import { isoDate } from "./metadata.js";
import { ignoredRestrictions, nestedRoles } from "./restrictions.js";

const text = z.string().transform(cleanText);
const name = z.string().regex(/\S/, "Must not be blank");

export const defaultsSchema = z.object({
  roles: z.array(name.transform(cleanText)).optional(),
  labels: labelsSchema.optional(),
  sourceType: name.transform(cleanText).optional(),
  date: isoDate.optional(),
});

export const documentSchema = defaultsSchema.extend({
  id: name.max(LONGEST_ID).transform(cleanText),
  title: text.optional(),
  text: z.string().max(FILE_LIMITS.characters).transform(cleanText),
  url: text.optional(),
  // Other unknown keys are ignored, but ignoring this slip would leave the document open to everyone.
  role: z.never('The key is "roles", and takes a list').optional(),
});

export const uploadSchema = z.object({ name: name.max(255).transform(cleanText), bytes: z.instanceof(Uint8Array) });

export interface SortedInputs {
  documents: DocumentInput[];
  files: (string | UploadedFile)[];
  /** By origin: the roles that came with an upload itself. */
  uploadRoles: Map<string, string[]>;
  warnings: { source: string; message: string }[];
}

/** Checks every input before any is acted on, and sorts documents from files. `given` are the roles of the whole call. */
export async function sortInputs(inputs: unknown, given?: string[]): Promise<SortedInputs> {
  if (!Array.isArray(inputs)) {
    throw new FourfoldError("invalid_input", 'Give ingest a list of documents or paths, such as ["./docs"].');
  }
  const sorted: SortedInputs = { documents: [], files: [], uploadRoles: new Map(), warnings: [] };
  const rolesOf = (input: { roles?: unknown }, source: string): string[] | undefined => {
    const warn = (predicate: string): void => void sorted.warnings.push({ source, message: `${source} ${predicate}` });
    const isNested = input.roles === undefined;
    const ignored = ignoredRestrictions(input, isNested ? ["roles", "metadata.roles"] : ["roles"]);
    if (ignored) warn(ignored);
    const own = validate(defaultsSchema.shape.roles, isNested ? nestedRoles(input) : input.roles, `roles of ${source}`);
    if (own === undefined || !(isNested || "bytes" in input)) return own;
    if (widening(own, given).length > 0) warn("has roles beyond those of the call, which it cannot widen.");
    return narrowed(own, given);
  };
  const pace = createPacer();
  for (const [index, input] of inputs.entries()) {
    if (typeof input === "string") sorted.files.push(validate(name, input, `path ${index + 1}`));
    else if (input?.bytes !== undefined) {
      const file = validate(uploadSchema, input, `file ${index + 1}`);
      const roles = rolesOf(input, file.name);
      sorted.files.push(file);
      if (roles) sorted.uploadRoles.set(UPLOAD + file.name, roles);
    } else {
      const document = validate(documentSchema, input, `document ${index + 1}`);
      sorted.documents.push({ ...document, roles: rolesOf(input, document.id) });
    }
    await pace();
  }
  return sorted;
}
