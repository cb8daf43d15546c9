import type { MiddlewareHandler } from "hono";
import { z } from "zod";
import type { Principal } from "../core/principal.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { functionSchema } from "../workflows/definition.js";
import { type SlackOptions, slackOptionsSchema } from "./slack/options.js";

/** What `fourfold.config.ts` exports by default. */
export type FourfoldConfig = FourfoldOptions & { server?: ServerOptions };

/** Gives a config file its types. */
export function defineConfig(config: FourfoldConfig): FourfoldConfig {
  return config;
}

/** The config's `server`, and the second argument of `createServer`. */
export interface ServerOptions {
  /** Default: 4040. With 0, any free port. */
  port?: number;
  /** Default: 127.0.0.1. Any address but loopback needs authentication. */
  host?: string;
  /** The prefix of every path, for a host that does not strip it, such as "/api/fourfold". */
  basePath?: string;
  /** A bearer key with the role "admin". Default: FOURFOLD_API_KEY. */
  apiKey?: string;
  /**
   * Admits bearer tokens, whose `sub` is the principal's id. Give exactly one of `jwksUrl`, `publicKey` and `secret`.
   */
  jwt?: JwtOptions;
  /** Says who is calling, or gives nothing to turn them away. It is asked last, and must not read the body. */
  authenticate?: (request: Request) => Principal | null | undefined | Promise<Principal | null | undefined>;
  /** Origins whose pages may call the API, such as "https://app.example.com". "*" admits only bearer tokens. */
  cors?: readonly string[];
  /** How many proxies stand in front, each adding to X-Forwarded-For. Default: 0. */
  trustProxy?: number;
  /** Each holds for one server process. A run counts as a request until it ends, even if its client has gone. */
  limits?: ServerLimits;
  /** How long a stream may be silent. Default: 10 seconds. */
  heartbeatMs?: number;
  /**
   * Hono middleware, which runs around every route and its authentication. After `next()`, `c.get("principal")` is set.
   */
  middleware?: readonly MiddlewareHandler[];
  /** Over MCP, takes the calling model's word that its user said yes to a call that has `confirm`. Default: false. */
  relayConsent?: boolean;
  /** Posts reviews to Slack, and takes decisions from there. */
  slack?: SlackOptions;
  /** A line of JSON on stderr for each request and run. Default: true in `serve` and `worker`. Faults are always logged. */
  log?: boolean;
}

/** Give exactly one of `jwksUrl`, `publicKey` and `secret`. */
export interface JwtOptions {
  /** What a token's `iss` must be. */
  issuer: string;
  /** What a token must be meant for. */
  audience: string;
  /** The claim that must hold `audience`. Default: "aud". Cognito's access tokens have it in "client_id". */
  audienceClaim?: string;
  /** Such as ["RS256"]. A token's own header is never trusted to choose. */
  algorithms: readonly string[];
  /** Where the issuer publishes its keys. */
  jwksUrl?: string;
  /** In PEM. */
  publicKey?: string;
  /** For the HS algorithms. At least 32 characters. */
  secret?: string;
  /** A claim's name, or a path such as "realm_access.roles". Default: "roles". */
  rolesClaim?: string;
}

/** Each holds for one server process. */
export interface ServerLimits {
  /** A larger body gets 413. Default: 1 MB. */
  bodyBytes?: number;
  /** For documents and files. Default: 64 MB. */
  uploadBytes?: number;
  /** Until a response begins. Then the reply is 504, and the run goes on. Default: 5 minutes. */
  requestMs?: number;
  /** For each principal; more get 429. Default: 3,000, and no limit for an admin. */
  requestsPerMinute?: number;
  /** For each address; more get 429. Default: 100. */
  failedAuthPerMinute?: number;
  /** Requests under way, streams aside; more get 503. Default: 512. */
  concurrentRequests?: number;
  /** Open streams; more get 503. Default: 2,000. */
  streams?: number;
}

const MEGABYTE = 1024 * 1024;
const count = z.int().positive();
const milliseconds = count.max(86_400_000);

const jwtSchema = z
  .strictObject({
    issuer: z.string().min(1),
    audience: z.string().min(1),
    audienceClaim: z.string().min(1).default("aud"),
    algorithms: z.array(z.string().regex(/^(?:[HREP]S(?:256|384|512)|EdDSA|Ed25519)$/, "is no JWT algorithm")).min(1),
    jwksUrl: z.url({ protocol: /^https?$/ }).optional(),
    publicKey: z.string().optional(),
    secret: z.string().min(32, "must be at least 32 characters").optional(),
    rolesClaim: z.string().min(1).default("roles"),
  })
  .refine(
    ({ jwksUrl, publicKey, secret }) => [jwksUrl, publicKey, secret].filter(Boolean).length === 1,
    "give exactly one of jwksUrl, publicKey and secret",
  )
  .refine(
    ({ algorithms, secret }) => algorithms.every((name) => name.startsWith("HS") === (secret !== undefined)),
    "HS algorithms go with a secret, and the others with jwksUrl or publicKey",
  );

const originSchema = z
  .string()
  .refine(
    (origin) => origin === "*" || (URL.canParse(origin) && /^[\w+.-]+:\/\/[^/*]+$/.test(origin)),
    "must be an origin with no path, such as https://app.example.com",
  );

export const serverOptionsSchema = z.strictObject({
  port: z.int().min(0).max(65_535).default(4040),
  host: z.string().min(1).default("127.0.0.1"),
  basePath: z
    .string()
    .regex(/^(?:\/[\w.~-]+)*\/?$/, 'must be a path such as "/api/fourfold"')
    .transform((path) => path.replace(/\/$/, ""))
    .default(""),
  apiKey: z
    .string()
    .regex(/^[!-~]+$/, "must be ASCII, with no spaces")
    .optional(),
  jwt: jwtSchema.optional(),
  authenticate: functionSchema.pipe(z.custom<NonNullable<ServerOptions["authenticate"]>>()).optional(),
  cors: z.array(originSchema).default([]),
  trustProxy: z.int().nonnegative().default(0),
  limits: z
    .strictObject({
      bodyBytes: count.default(MEGABYTE),
      uploadBytes: count.default(64 * MEGABYTE),
      requestMs: milliseconds.default(300_000),
      requestsPerMinute: count.optional(),
      failedAuthPerMinute: count.default(100),
      concurrentRequests: count.default(512),
      streams: count.default(2000),
    } satisfies Record<keyof ServerLimits, z.ZodType>)
    .prefault({}),
  heartbeatMs: milliseconds.default(10_000),
  middleware: z.array(functionSchema.pipe(z.custom<MiddlewareHandler>())).default([]),
  relayConsent: z.boolean().default(false),
  slack: slackOptionsSchema.optional(),
  log: z.boolean().default(false),
} satisfies Record<keyof ServerOptions, z.ZodType>);

/** The options, checked and with their defaults. */
export type ServerSettings = z.output<typeof serverOptionsSchema>;
