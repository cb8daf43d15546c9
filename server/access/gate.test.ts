import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { type JWTPayload, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, test, vi } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { alice } from "../../testing/desk.js";
import { testServer } from "../../testing/server.js";
import { defineConfig } from "../config.js";
import { createServer, type ServerOptions } from "../index.js";
import { createApiKey, revokeApiKey } from "./api-keys.js";
import { createRateLimiter } from "./rate-limiter.js";

const app = await testApp();
const json = { request: "What is the return window?" };

/** `fetch` will not send a Host header of our choosing. */
async function statusOf(url: string, headers: Record<string, string>): Promise<number> {
  const [response] = await once(request(url, { headers }).end(), "response");
  return response.resume().statusCode;
}

describe("with no authentication", async () => {
  const { url, send, read } = await testServer(app, { cors: ["http://localhost:5173", "*"] });

  test("takes a local caller, with any key or none, for the local operator", async () => {
    expect((await read("/v1/me", { key: "unused" })).id).toBe("local:operator");
    for (const Host of ["localhost:1", "[::1]:1"]) expect(await statusOf(`${url}/v1/me`, { Host })).toBe(200);
    for (const Origin of [url, "http://localhost:5173"]) expect(await statusOf(`${url}/v1/me`, { Origin })).toBe(200);
  });

  test.each<Record<string, string>>([
    { Host: "evil.example" },
    { Host: "localhost.evil.example" },
    { Host: "127.0.0.1.evil.example" },
    { Origin: "https://evil.example" },
    { Origin: "http://localhost:3000" },
    { Origin: "null" },
    { "Sec-Fetch-Site": "cross-site" },
    { "X-Forwarded-For": "127.0.0.1" },
  ])("cannot be driven by a page or through a proxy: %o", async (headers) => {
    expect(await statusOf(`${url}/v1/runs`, headers)).toBe(403);
  });

  test("runs nothing from a body that a page could send unasked", async () => {
    expect((await send("/v1/ask", { body: JSON.stringify(json) })).status).toBe(415);
    expect((await app.runs()).items).toEqual([]);
  });

  test("will not listen beyond loopback", async () => {
    await expect(createServer(app, { host: "0.0.0.0", port: 0 }).listen()).rejects.toThrow(/needs authentication/);
  });

  test("when mounted, refuses a caller who is elsewhere, or who cannot be placed", async () => {
    const from = async (env?: object) =>
      (await createServer(app).fetch(new Request("http://localhost/v1/me"), env)).status;
    expect(await from({ incoming: { socket: { remoteAddress: "::ffff:127.0.0.1" } } })).toBe(200);
    expect(await from({ incoming: { socket: { remoteAddress: "203.0.113.9" } } })).toBe(403);
    expect(await from()).toBe(403);
  });
});

test("sees a key made and revoked while it runs, stores only a hash, and stays shut after the last is gone", async () => {
  const own = await testApp();
  const { db } = servicesOf(own);
  const { send, read } = await testServer(own);
  expect((await send("/v1/me")).status).toBe(200);
  const { id, key } = await createApiKey(db, alice);
  expect((await send("/v1/me")).status).toBe(401);
  expect(await read("/v1/me", { key })).toEqual(alice);
  expect(JSON.stringify(await db.query("select * from fourfold.api_keys"))).not.toContain(key.slice(4));

  await revokeApiKey(db, id);
  for (const server of [{ send }, await testServer(own)]) {
    for (const sent of [{}, { key }]) expect((await server.send("/v1/me", sent)).status).toBe(401);
  }
  await expect(createApiKey(db, { id: "local:operator", roles: [] })).rejects.toThrow(/reserved/);
});

test("takes its options from the app's config, and the admin key from the environment", async () => {
  vi.stubEnv("FOURFOLD_API_KEY", "from-the-environment");
  const config = defineConfig({ server: { basePath: "/api" } });
  const { url, read } = await testServer(await testApp(config)).finally(vi.unstubAllEnvs);
  expect(url).toMatch(/\/api$/);
  expect((await read("/v1/me", { key: "from-the-environment" })).roles).toEqual(["admin"]);
  expect((await read("/v1/me")).status).toBe(401);
});

describe("JWT", async () => {
  const [ours, theirs] = [generateKeyPairSync("ed25519"), generateKeyPairSync("ed25519")];
  const publicKey = String(ours.publicKey.export({ type: "spki", format: "pem" }));
  const jwt = { issuer: "https://id.example", audience: "fourfold", algorithms: ["EdDSA"] };
  const good = { iss: jwt.issuer, aud: jwt.audience, sub: "alice", roles: ["support"], exp: Date.now() / 1000 + 3600 };
  const sign = (claims: JWTPayload, key = ours.privateKey) =>
    new SignJWT({ ...good, ...claims }).setProtectedHeader({ alg: "EdDSA" }).sign(key);
  const { read } = await testServer(app, { jwt: { ...jwt, publicKey } });

  test("takes the principal from a valid token", async () => {
    expect(await read("/v1/me", { key: await sign({}) })).toEqual(alice);
  });

  test.each<[string, () => string | Promise<string>]>([
    ["has expired", () => sign({ exp: 1 })],
    ["never expires", () => sign({ exp: undefined })],
    ["has another issuer", () => sign({ iss: "https://other.example" })],
    ["has another audience", () => sign({ aud: "other" })],
    ["names nobody", () => sign({ sub: undefined })],
    ["names the local operator", () => sign({ sub: "local:operator" })],
    ["was signed by another key", () => sign({}, theirs.privateKey)],
    ["is not signed", () => new UnsecuredJWT(good).encode()],
    [
      "uses the public key as a secret",
      () => new SignJWT(good).setProtectedHeader({ alg: "HS256" }).sign(Buffer.from(publicKey)),
    ],
  ])("refuses a token that %s", async (_, token) => {
    expect(await read("/v1/me", { key: await token() })).toMatchObject({ status: 401 });
  });

  test("finds the audience in another claim, as Cognito's access tokens need", async () => {
    const cognito = await testServer(app, { jwt: { ...jwt, publicKey, audienceClaim: "client_id" } });
    const me = async (client_id: string) => cognito.read("/v1/me", { key: await sign({ aud: undefined, client_id }) });
    expect([await me("fourfold"), await me("other")]).toMatchObject([alice, { status: 401 }]);
    expect(await read("/v1/me", { key: await sign({ aud: undefined }) })).toMatchObject({ status: 401 });
  });

  test("reads keys from the issuer and roles from a nested claim, and does not blame a caller for an outage", async () => {
    let status = 500;
    const keys = JSON.stringify({ keys: [ours.publicKey.export({ format: "jwk" })] });
    const issuer = createHttpServer((_, response) => response.writeHead(status).end(keys)).listen(0, "127.0.0.1");
    afterFile(() => issuer.close());
    await once(issuer, "listening");
    const jwksUrl = `http://127.0.0.1:${(issuer.address() as AddressInfo).port}`;
    const { read } = await testServer(app, { jwt: { ...jwt, jwksUrl, rolesClaim: "realm.roles" } });
    const key = await sign({ realm: { roles: ["reviewer"] } });
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    expect(await read("/v1/me", { key })).toMatchObject({ status: 503 });
    logged.mockRestore();
    status = 200;
    expect(await read("/v1/me", { key })).toEqual({ id: "alice", roles: ["reviewer"] });
  });

  test.each<ServerOptions>([
    { jwt },
    { jwt: { ...jwt, publicKey, algorithms: ["none"] } },
    { jwt: { ...jwt, publicKey, algorithms: ["HS256"] } },
    { jwt: { ...jwt, publicKey: "not a key" } },
    { apiKey: "" },
    { cors: ["https://app.example/"] },
  ])("will not start with unsafe or mistaken options (%#)", (options) => {
    expect(() => createServer(app, options)).toThrow(expect.objectContaining({ code: "invalid_config" }));
  });
});

test("asks the user's own function, and does not let another site ride on its cookie", async () => {
  const { send, read } = await testServer(app, {
    authenticate: (request) => (request.headers.get("Cookie") === "session=1" ? alice : null),
  });
  const headers = { Cookie: "session=1" };
  expect(await read("/v1/me", { headers })).toEqual(alice);
  expect((await send("/v1/me")).status).toBe(401);
  expect((await send("/v1/ask", { json, headers: { ...headers, Origin: "https://evil.example" } })).status).toBe(403);
});

describe("rates", () => {
  test("limits each principal apart, and says when to come back", async () => {
    const authenticate = (request: Request) => ({ id: request.headers.get("User") ?? "", roles: [] });
    const { send } = await testServer(app, { authenticate, limits: { requestsPerMinute: 1 } });
    const as = (User: string) => send("/v1/me", { headers: { User } });
    expect((await as("a")).status).toBe(200);
    const refused = await as("a");
    expect([refused.status, Number(refused.headers.get("Retry-After")) > 0]).toEqual([429, true]);
    expect((await as("b")).status).toBe(200);
  });

  test("stops an address that guesses keys, even its right guess, but not a neighbour already let in", async () => {
    const { send } = await testServer(app, { apiKey: "right", trustProxy: 1, limits: { failedAuthPerMinute: 1 } });
    const from = async (address: string, key: string) =>
      (await send("/v1/me", { key, headers: { "X-Forwarded-For": address } })).status;
    expect(await from("2001:db8::1", "guess")).toBe(401);
    expect(await from("198.51.100.7, 2001:db8:0:0:1::2", "right")).toBe(429);
    const shared = "203.0.113.9";
    expect([await from(shared, "right"), await from(shared, "guess"), await from(shared, "guess")]).toEqual([
      200, 401, 429,
    ]);
    expect(await from(shared, "right")).toBe(200);
  });

  test("believes no X-Forwarded-For unless a proxy is trusted", async () => {
    const { send } = await testServer(app, { apiKey: "right", limits: { failedAuthPerMinute: 1 } });
    const from = (address: string) => send("/v1/me", { key: "guess", headers: { "X-Forwarded-For": address } });
    expect([(await from("203.0.113.1")).status, (await from("203.0.113.2")).status]).toEqual([401, 429]);
  });

  test("refills with time, and forgets old keys rather than grow", () => {
    let now = 0;
    const limiter = createRateLimiter(1, "requests", () => now);
    limiter.spend("first");
    expect(() => limiter.spend("first")).toThrow(/in 60 s/);
    now = 60_000;
    limiter.spend("first");
    for (let key = 0; key < 10_000; key++) limiter.spend(String(key));
    expect(() => limiter.check("first")).not.toThrow();
  });
});
