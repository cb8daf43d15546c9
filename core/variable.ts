/** The environment variables that Fourfold reads. */
export type Variable =
  /** The CLI's config file, as `--config`. Default: `fourfold.config.ts`, `.mts`, `.js` or `.mjs`. */
  | "FOURFOLD_CONFIG"
  /** The option `database`. */
  | "FOURFOLD_DATABASE"
  /** The option `schema`. */
  | "FOURFOLD_SCHEMA"
  /** The option `model`, as "provider:name". A provider's key alone does not turn a model on. */
  | "FOURFOLD_MODEL"
  /** The option `embeddings`, as "openai:name". */
  | "FOURFOLD_EMBEDDINGS"
  /** The option `signingKey`. */
  | "FOURFOLD_SIGNING_KEY"
  /** The option `server.apiKey`. */
  | "FOURFOLD_API_KEY"
  /** The option `server.host`, in the CLI. */
  | "FOURFOLD_HOST"
  /** The option `server.port`, in the CLI. */
  | "FOURFOLD_PORT"
  /** The key for `anthropic:` models, unless the model has an `apiKey`. */
  | "ANTHROPIC_API_KEY"
  /** Is used where ANTHROPIC_API_KEY is not set. */
  | "ANTHROPIC_AUTH_TOKEN"
  /** The address for `anthropic:` models, unless the model has a `baseUrl`. */
  | "ANTHROPIC_BASE_URL"
  /** The key for `openai:` models and embeddings, unless they have an `apiKey`. */
  | "OPENAI_API_KEY"
  /** The address of a compatible server, such as Ollama or vLLM, unless the model has a `baseUrl`. */
  | "OPENAI_BASE_URL"
  /** Where the signing key is made on first use, as `fourfold/signing-key.pem`. Default: `~/.config`. */
  | "XDG_CONFIG_HOME";

/** One that is blank counts as not set. */
export function variable(name: Variable): string | undefined {
  return process.env[name]?.trim() || undefined;
}
