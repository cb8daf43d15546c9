// Only `roles` restricts a document. Whatever else was plainly meant to must not pass in silence.
import { isRecord } from "../../core/json.js";

/** What other systems call access control. A key is split into its words, so `allowedGroups` and `acl_users` count. */
const WORDS = new Set(
  `role roles acl acls access permission permissions allowed allow deny denied restricted restriction restrictions
   private confidential secret sensitivity classification clearance visibility readers viewers groups tenant`.split(
    /\s+/,
  ),
);
const BETWEEN_WORDS = /[^a-zA-Z]+|(?<=[a-z])(?=[A-Z])/;
const OPEN: unknown[] = [undefined, null, false, "", "public"];

/** Other libraries keep a document's fields under `metadata`. */
export function nestedRoles(fields: object): unknown {
  return Object(Object(fields).metadata).roles;
}

/** Completes a sentence about the document, if it has keys that look like a restriction and are none. */
export function ignoredRestrictions(fields: object, heeded: readonly string[]): string | undefined {
  const keysOf = (object: object, path: string): string[] =>
    Object.entries(object).flatMap(([key, value]) => {
      if (heeded.includes(path + key) || OPEN.includes(value)) return [];
      if (key.split(BETWEEN_WORDS).some((word) => WORDS.has(word.toLowerCase()))) return [path + key];
      // An upload's bytes would be listed one by one.
      const hasFields = isRecord(value) && !ArrayBuffer.isView(value);
      return !path && key !== "labels" && hasFields ? keysOf(value, `${key}.`) : [];
    });
  const keys = keysOf(fields, "").map((key) => `"${key.slice(0, 40)}"`);
  return keys.length > 0
    ? `has ${keys.slice(0, 5).join(", ")}, which restricts nothing. Only "roles" says who may read it, such as ["hr"].`
    : undefined;
}
