import OpenAI, { type APIError } from "openai";
import { type Endpoint, keyFor } from "./endpoint.js";

class Client extends OpenAI {
  /** The SDK drops an error's body unless it is under `error`, which is not where every compatible server puts it. */
  protected override makeStatusError(
    status: number,
    body: object | undefined,
    message: string | undefined,
    headers: Headers,
  ): APIError {
    const error = body && ((body as { error?: unknown }).error ?? body);
    return super.makeStatusError(status, { error }, message, headers);
  }
}

export function openaiClient(endpoint: Endpoint): OpenAI {
  const [apiKey, { apiVersion }] = [keyFor(endpoint), endpoint];
  return new Client({
    apiKey,
    ...(apiVersion && { defaultQuery: { "api-version": apiVersion }, defaultHeaders: { "api-key": apiKey } }),
    baseURL: endpoint.baseUrl ?? null,
    maxRetries: 0,
    timeout: 2 * endpoint.timeoutMs, // Our own deadline comes first.
  });
}
