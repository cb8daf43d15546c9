import { createPublicKey, type KeyObject } from "node:crypto";
import type { JWTPayload, JWTVerifyGetKey } from "jose";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import type { ServerSettings } from "../config.js";
import { outsiderSchema } from "./outsider.js";

/** How far a JWT's clock may be off. @limit HTTP */
const CLOCK_TOLERANCE_SECONDS = 5;

/** Gives the principal of a valid token. It throws only when the issuer's keys cannot be had. */
export function createJwtVerifier(
  options: NonNullable<ServerSettings["jwt"]>,
): (token: string) => Promise<Principal | undefined> {
  const { issuer, audience, audienceClaim, algorithms, jwksUrl = "", publicKey, secret, rolesClaim } = options;
  const fixedKey = secret ? Buffer.from(secret) : publicKey ? parseKey(publicKey) : undefined;
  let remoteKeys: JWTVerifyGetKey | undefined;

  return async (token) => {
    const { jwtVerify, createRemoteJWKSet, errors } = await import("jose");
    const keyFor: JWTVerifyGetKey = async (header, input) => {
      if (fixedKey) return fixedKey;
      remoteKeys ??= createRemoteJWKSet(new URL(jwksUrl));
      try {
        return await remoteKeys(header, input);
      } catch (error) {
        if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys) throw error;
        throw new FourfoldError("overloaded", `Cannot read the keys at jwt.jwksUrl: ${messageOf(error)}`);
      }
    };
    try {
      const { payload } = await jwtVerify(token, keyFor, {
        ...{ issuer, algorithms },
        requiredClaims: ["exp", "sub"],
        clockTolerance: CLOCK_TOLERANCE_SECONDS,
      });
      if (![payload[audienceClaim]].flat().includes(audience)) return undefined;
      return outsiderSchema.safeParse({ id: payload.sub, roles: rolesIn(payload, rolesClaim) }).data;
    } catch (error) {
      if (error instanceof FourfoldError) throw error;
      return undefined;
    }
  };
}

function parseKey(pem: string): KeyObject {
  try {
    return createPublicKey(pem);
  } catch {
    throw new FourfoldError("invalid_config", "Cannot read jwt.publicKey. Give a public key or a certificate in PEM.");
  }
}

/** A claim's name may itself hold dots, as a URL does. Text is read as OAuth's `scope` is. */
function rolesIn(payload: JWTPayload, claim: string): unknown {
  const roles = payload[claim] ?? claim.split(".").reduce<unknown>((value, name) => Object(value)[name], payload);
  return typeof roles === "string" ? roles.split(" ").filter(Boolean) : roles;
}
