import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { labelsSchema } from "../../core/labels.js";
import type { DocumentInput } from "../document.js";
import { createPacer } from "../pacer.js";
import { LONGEST_ID } from "./document-ids.js";
import type { UploadedFile } from "./find-files.js";
import { FILE_LIMITS } from "./limits.js";
import { isoDate } from "./metadata.js";

const text = z.string().transform(cleanText);
const name = z.string().regex(/\S/, "Must not be blank");

export const defaultsSchema = z.object({
  roles: z.array(name.transform(cleanText)).optional(),
  labels: labelsSchema.optional(),
  sourceType: name.transform(cleanText).optional(),
  date: isoDate.optional(),
});

const documentSchema = defaultsSchema.extend({
  id: name.max(LONGEST_ID).transform(cleanText),
  title: text.optional(),
  text: z.string().max(FILE_LIMITS.characters).transform(cleanText),
  url: text.optional(),
  // Other unknown keys are ignored, but ignoring this slip would leave the document open to everyone.
  role: z.never('The key is "roles", and takes a list').optional(),
});

const uploadSchema = z.object({ name: name.max(255).transform(cleanText), bytes: z.instanceof(Uint8Array) });

/** Checks every input before any is acted on, and sorts documents from files. */
export async function sortInputs(
  inputs: unknown,
): Promise<{ documents: DocumentInput[]; files: (string | UploadedFile)[] }> {
  if (!Array.isArray(inputs)) {
    throw new FourfoldError("invalid_input", 'Give ingest a list of documents or paths, such as ["./docs"].');
  }
  const documents: DocumentInput[] = [];
  const files: (string | UploadedFile)[] = [];
  const pace = createPacer();
  for (const [index, input] of inputs.entries()) {
    if (typeof input === "string") files.push(validate(name, input, `path ${index + 1}`));
    else if (input?.bytes !== undefined) files.push(validate(uploadSchema, input, `file ${index + 1}`));
    else documents.push(validate(documentSchema, input, `document ${index + 1}`));
    await pace();
  }
  return { documents, files };
}
