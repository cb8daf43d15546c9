import { timingSafeEqual } from "node:crypto";
import { validate } from "../../core/errors.js";
import { asStored, sha256 } from "../../core/json.js";
import { ADMIN, type Principal } from "../../core/principal.js";
import type { Queryable } from "../../store/database.js";
import type { ServerSettings } from "../config.js";
import { hasApiKeys, principalOfKey } from "./api-keys.js";
import { createJwtVerifier } from "./jwt.js";
import { outsiderSchema } from "./outsider.js";

export interface Caller {
  principal: Principal;
  /** False once the key has been revoked, or the token has expired. */
  isStillValid(): Promise<boolean>;
}

export interface Authenticator {
  /** Whether any way to authenticate is set up. Once true, it stays so. */
  isSetUp(): Promise<boolean>;
  identify(request: Request): Promise<Caller | undefined>;
}

/** Not the local operator, who alone may approve its own runs. */
const ADMIN_KEY_HOLDER: Principal = { id: "local:admin", roles: [ADMIN] };

/** Stored keys are looked up on every request, so one that is made or revoked counts at once, on every server. */
export function createAuthenticator(db: Queryable, { apiKey, jwt, authenticate }: ServerSettings): Authenticator {
  const verifyJwt = jwt && createJwtVerifier(jwt);
  let setUp = Boolean(apiKey || jwt || authenticate);

  const principalOf = async (token: string): Promise<Principal | undefined> => {
    if (apiKey && timingSafeEqual(Buffer.from(sha256(token)), Buffer.from(sha256(apiKey)))) return ADMIN_KEY_HOLDER;
    return (await principalOfKey(db, token)) ?? asStored(await verifyJwt?.(token));
  };

  return {
    async isSetUp() {
      if (!setUp && (await hasApiKeys(db))) setUp = true;
      return setUp;
    },
    async identify(request) {
      const token = /^Bearer +(\S+)$/i.exec(request.headers.get("Authorization") ?? "")?.[1];
      const principal = token && (await principalOf(token));
      if (principal) return { principal, isStillValid: async () => Boolean(await principalOf(token)) };
      const named = await authenticate?.(request);
      if (!named) return undefined;
      const checked = validate(outsiderSchema, named, "principal from authenticate", "invalid_config");
      return { principal: asStored(checked), isStillValid: async () => true };
    },
  };
}
