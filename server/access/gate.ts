import type { Context } from "hono";
import { FourfoldError } from "../../core/errors.js";
import { sha256 } from "../../core/json.js";
import { isAdmin, isAllowed, LOCAL_OPERATOR } from "../../core/principal.js";
import type { ServerSettings } from "../config.js";
import type { Access, HttpEnv } from "../route.js";
import { clientOf } from "./address.js";
import type { Authenticator, Caller } from "./authenticator.js";
import { hasLoopbackHost, requireLocalPeer, requireLoopbackHost, requireOwnPage } from "./browser.js";
import { createRateLimiter } from "./rate-limiter.js";
import { RecentMap } from "./recent-map.js";

export interface Gate {
  /** Says who is calling, or throws. It reads no body. */
  admit(access: Access, http: Context<HttpEnv>): Promise<Caller>;
}

const DEFAULT_REQUESTS_PER_MINUTE = 3000;
const ANYONE: Caller = { principal: { id: "local:anyone", roles: [] }, isStillValid: async () => true };

export function createGate(authenticator: Authenticator, settings: ServerSettings): Gate {
  const { limits, cors, trustProxy } = settings;
  const requests = createRateLimiter(limits.requestsPerMinute ?? DEFAULT_REQUESTS_PER_MINUTE, "requests");
  const failures = createRateLimiter(limits.failedAuthPerMinute, "failed attempts to authenticate");
  /** Credentials that have worked from an address, so that a neighbour's failures do not lock their holder out. */
  const proven = new RecentMap<true>();

  async function authenticated(http: Context<HttpEnv>): Promise<Caller> {
    const address = clientOf(http, trustProxy);
    const { authorization = "", cookie = "" } = http.req.header();
    const credentials = sha256(`${address}\n${authorization || cookie}`);
    if (!proven.has(credentials)) failures.check(address);
    const caller = await authenticator.identify(http.req.raw);
    if (!caller) {
      proven.delete(credentials);
      if (authorization || settings.authenticate) failures.spend(address);
      const problem = authorization ? "The key or token is wrong, expired or revoked." : "This takes a key or token.";
      throw new FourfoldError("unauthenticated", `${problem} Send a valid one as: Authorization: Bearer KEY`);
    }
    if (authorization || cookie) proven.set(credentials, true);
    // A browser adds cookies and Basic credentials to any page's request, but never a bearer token.
    if (!/^Bearer /i.test(authorization) && http.req.method !== "GET") requireOwnPage(http, cors);
    return caller;
  }

  function localOperator(http: Context<HttpEnv>): Caller {
    requireLoopbackHost(http);
    requireLocalPeer(http);
    requireOwnPage(http, cors);
    return { principal: LOCAL_OPERATOR, isStillValid: async () => !(await authenticator.isSetUp()) };
  }

  return {
    async admit(access, http) {
      if (access === "public") {
        if (!hasLoopbackHost(http) && !(await authenticator.isSetUp())) requireLoopbackHost(http);
        return ANYONE;
      }
      if (access === "signed") {
        requests.spend(`address ${clientOf(http, trustProxy)}`);
        return ANYONE;
      }
      const caller = (await authenticator.isSetUp()) ? await authenticated(http) : localOperator(http);
      const { principal } = caller;
      http.set("principal", principal);
      if (limits.requestsPerMinute || !isAdmin(principal)) requests.spend(`principal ${principal.id}`);
      if (access === "caller" || isAllowed(principal, [access])) return caller;
      throw new FourfoldError("forbidden", `This takes the role "${access}". Ask someone who has it.`);
    },
  };
}
