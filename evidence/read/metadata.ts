import { z } from "zod";
import { labelsSchema } from "../../core/labels.js";
import type { DocumentInput } from "../document.js";
import { readDate } from "./read-date.js";
import { type SourceFile, unreadable, type Warn } from "./reader.js";
import { ignoredRestrictions, nestedRoles } from "./restrictions.js";

export type Metadata = Omit<DocumentInput, "id" | "text">;

/** Takes any spelling that can be read only one way, and gives ISO 8601. */
export const isoDate = z
  .string()
  .transform(readDate)
  .pipe(z.string("Expected a date that can be read only one way, such as 2025, 2025-03, 2025-03-31 or 31 Mar 2025"));

/** What front matter or a record says about its document. Roles that cannot be understood stop the file. */
export function readMetadata(fields: object, file: SourceFile, warn: Warn): Metadata {
  const byName = new Map(Object.entries(fields).map(([key, value]) => [key.toLowerCase().replace(/[-_]/g, ""), value]));
  const text = (name: string): string | undefined => {
    const value: unknown = byName.get(name);
    return typeof value === "string" || typeof value === "number" ? String(value).trim() || undefined : undefined;
  };
  const written = text("date");
  const date = written && readDate(written);
  if (written && !date)
    warn(
      `has a date, "${written.slice(0, 40)}", that is ambiguous or no date, and was ignored. Write it like 2025-03-31.`,
    );
  const roles = readRoles(byName.get("roles") ?? nestedRoles(fields), file);
  const heeded = Object.keys(fields).filter((key) => key.toLowerCase() === "roles");
  const ignored = ignoredRestrictions(fields, byName.get("roles") ? heeded : ["metadata.roles"]);
  if (ignored) warn(ignored);
  const labels = labelsSchema.optional().safeParse(byName.get("labels") ?? undefined);
  if (!labels.success) warn("has labels without names, which were ignored. Write them like { product: kettle }.");
  return { title: text("title"), roles, labels: labels.data, sourceType: text("sourcetype"), date, url: text("url") };
}

function readRoles(value: unknown, file: SourceFile): string[] | undefined {
  const listed = z.array(z.string()).safeParse(typeof value === "string" ? value.split(",") : (value ?? []));
  if (!listed.success) throw unreadable(file, 'has roles that are not a list of names. Write them like ["hr"].');
  const roles = listed.data.map((role) => role.trim()).filter(Boolean);
  return roles.length > 0 ? roles : undefined;
}
