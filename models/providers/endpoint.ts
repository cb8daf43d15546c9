import { FourfoldError } from "../../core/errors.js";

/** A provider's silence, unless the model sets `timeoutMs`. Then it is `model_unavailable`. @limit Models */
export const DEFAULT_TIMEOUT_MS = 180_000;

/** Where a model is served, and what its errors tell the user to set. */
export interface Endpoint {
  id: string;
  name: string;
  /** Absent for the provider's own API. */
  baseUrl?: string;
  /** Azure's `api-version`. */
  apiVersion?: string;
  apiKey?: string;
  keyVariable: string;
  timeoutMs: number;
}

/** A server of one's own may need no key, but the SDKs insist on one, and would look elsewhere for it. */
export function keyFor({ id, apiKey, baseUrl, keyVariable }: Endpoint): string {
  if (apiKey && /[^ -~]/.test(apiKey)) {
    throw new FourfoldError("model_auth", `The key for ${id} has a stray character in it. Set ${keyVariable} again.`);
  }
  if (apiKey) return apiKey;
  if (baseUrl) return "unused";
  throw new FourfoldError("model_auth", `${id} needs a key. Set ${keyVariable}.`);
}
