import { hash } from "node:crypto";
import canonicalize from "canonicalize";

/** Postgres stores neither NUL nor half a surrogate pair. Each becomes U+FFFD, so offsets do not move. */
export function cleanText(text: string): string {
  return text.toWellFormed().replaceAll("\0", "\uFFFD");
}

// JSON.stringify escapes exactly the characters that cleanText replaces; an escaped backslash is matched to skip it.
const UNSTORABLE_ESCAPE = /\\\\|\\u(?:0000|d[89a-f][0-9a-f]{2})/g;

/** JSON text with every string cleaned. Throws on a circular value or a BigInt. */
export function cleanJson(value: unknown): string {
  const text = JSON.stringify(value) ?? "null";
  return text.includes("\\u") ? text.replace(UNSTORABLE_ESCAPE, (hit) => (hit === "\\\\" ? hit : "\uFFFD")) : text;
}

/** A value as it will read back from the store, so that a live run and a resumed one see the same thing. */
export function asStored<T>(value: T): T {
  return value === undefined ? value : JSON.parse(cleanJson(value));
}

/** Whether a value is an object with named fields: not null, and not an array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function sha256(data: string | Uint8Array): string {
  return hash("sha256", data);
}

/** RFC 8785 JSON: equal values give equal text, whatever the order of their keys. */
export function canonicalJson(value: unknown): string {
  return canonicalize(asStored(value)) ?? "null";
}

export function fingerprint(value: unknown): string {
  return sha256(canonicalJson(value));
}
