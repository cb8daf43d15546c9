import type { ModelRequest } from "../model.js";
import type { Failure } from "./failure.js";

/** Next to every model can write this much. */
const LOW_MAX_TOKENS = 4096;

interface Symptom {
  says: RegExp;
  /** The part of a request without which the complaint must be about something else. */
  needs?: keyof ModelRequest;
}

/** How a server says that it lacks something. The first that fits and is not yet allowed for is tried. */
const SYMPTOMS = {
  // First, since a server that cannot stream under a schema should keep the schema.
  no_stream_options: { says: /stream_options|include_usage/ },
  no_stream: { says: /\bstream(ing)?\b/i },
  no_such_schema: {
    says: /invalid (json )?schema|format\.schema|(schema|grammar).*too (complex|large|many)|recursi|circular/i,
    needs: "output",
  },
  no_json_schema: {
    says: /response.format|json.schema|output.config|output.format|text\.format|structured output/i,
    needs: "output",
  },
  no_json_mode: { says: /response.format|json.object|json mode/i, needs: "output" },
  no_room: { says: /context[ _](length|limit|window)/i, needs: "maxTokens" },
  no_max_tokens: { says: /max_completion_tokens/, needs: "maxTokens" },
  low_max_tokens: { says: /max_(completion_|output_)?tokens/ },
  no_cache_hint: { says: /cache_control|prompt_cache_key/ },
  no_system_role: { says: /system (role|message|prompt)|developer instruction|support 'system'|roles must alternate/i },
} satisfies Record<string, Symptom>;

export type Quirk = keyof typeof SYMPTOMS;
export type Quirks = ReadonlySet<Quirk>;

/** The one of the `untried` quirks that would explain why `request` was turned down. */
export function diagnose({ status, signature }: Failure, request: ModelRequest, untried: Quirk[]): Quirk | undefined {
  if (![400, 422, 501].includes(status ?? 0)) return undefined;
  const symptoms = Object.entries(SYMPTOMS) as [Quirk, Symptom][];
  return symptoms.find(
    ([quirk, { says, needs }]) => untried.includes(quirk) && says.test(signature) && (!needs || request[needs]),
  )?.[0];
}

/** The limit to send. Where prompt and limit together overflow the context, the server is left to choose. */
export function outputLimit(maxTokens: number | undefined, quirks: Quirks): number | undefined {
  if (maxTokens === undefined || quirks.has("no_room")) return undefined;
  return quirks.has("low_max_tokens") ? Math.min(maxTokens, LOW_MAX_TOKENS) : maxTokens;
}

export function enforcesSchema(quirks: Quirks): boolean {
  return !quirks.has("no_json_schema") && !quirks.has("no_such_schema");
}
