import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
  randomUUID,
  sign,
  verify,
} from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { sha256 } from "../../core/json.js";

export interface PublicKey {
  /** The first 16 hex digits of the SHA-256 of the raw key. */
  id: string;
  pem: string;
  verifies(hash: string, signature: string): boolean;
}

export interface SigningKey extends PublicKey {
  /** Signs the UTF-8 bytes of a hex hash, and gives base64. */
  sign(hash: string): string;
  /** Set where the database does not know this key. `sign` then throws it. */
  refusal?: FourfoldError;
}

/** PKCS #8 wraps an Ed25519 seed in these bytes. */
const PKCS8_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
const SPKI_PREFIX = Buffer.from("302a300506032b6570032100", "hex");

/** The Ed25519 key that is given (PEM, or a 32-byte seed in hex or base64), else the user's own, made on first use. */
export function loadSigningKey(given?: string): SigningKey {
  const text = given ?? readOrCreate(signingKeyFile());
  const key = parseKey(given === undefined ? signingKeyFile() : "FOURFOLD_SIGNING_KEY", () =>
    privateKeyOf(text.trim()),
  );
  return {
    ...publicKeyOf(createPublicKey(key)),
    sign: (hash) => sign(null, Buffer.from(hash), key).toString("base64"),
  };
}

/** A public key (PEM, or its base64 alone), or the public half of a key that `loadSigningKey` would take. */
export function parsePublicKey(given: string): PublicKey {
  const text = given.trim().replaceAll("\\n", "\n");
  const bytes = Buffer.from(text, "base64");
  const parse = (): KeyObject =>
    bytes.subarray(0, SPKI_PREFIX.length).equals(SPKI_PREFIX)
      ? createPublicKey({ key: bytes, format: "der", type: "spki" })
      : createPublicKey(text.startsWith("-----") ? text : privateKeyOf(text));
  return publicKeyOf(parseKey("A trusted key", parse));
}

export function signatureProblem(
  { hash, keyId, signature }: { hash: string; keyId: string | null; signature: string | null },
  keys: PublicKey[],
): string | undefined {
  const key = keys.find(({ id }) => id === keyId);
  if (keyId === null) return "It has a signature that names no key.";
  if (!key)
    return `It is signed with key ${keyId}, which is not trusted. If that key is yours, add it to trustedKeys; if it is lost, run: fourfold audit lost-key ${keyId}`;
  return key.verifies(hash, signature ?? "") ? undefined : "Its signature is wrong.";
}

export function signingKeyFile(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "fourfold", "signing-key.pem");
}

function privateKeyOf(text: string): KeyObject {
  if (text.startsWith("-----")) return createPrivateKey(text.replaceAll("\\n", "\n"));
  const bytes = Buffer.from(text, /^[0-9a-f]{64}$/i.test(text) ? "hex" : "base64");
  const der = bytes.length === 32 ? Buffer.concat([PKCS8_PREFIX, bytes]) : bytes;
  return createPrivateKey({ key: der, format: "der", type: "pkcs8" });
}

function parseKey(what: string, parse: () => KeyObject): KeyObject {
  try {
    const key = parse();
    if (key.asymmetricKeyType === "ed25519") return key;
  } catch {
    // OpenSSL's own message would not help, and a cause could carry the key.
  }
  throw new FourfoldError(
    "invalid_config",
    `${what} is not an Ed25519 key. Make one with: openssl genpkey -algorithm ed25519`,
  );
}

function publicKeyOf(key: KeyObject): PublicKey {
  return {
    id: sha256(key.export({ format: "der", type: "spki" }).subarray(-32)).slice(0, 16),
    pem: key.export({ format: "pem", type: "spki" }).toString(),
    verifies(hash, signature) {
      const bytes = Buffer.from(signature, "base64");
      // Node's base64 decoder skips what it does not understand, which would let an edited signature pass.
      return bytes.toString("base64") === signature && verify(null, Buffer.from(hash), key, bytes);
    },
  };
}

function readOrCreate(file: string): string {
  try {
    if (!existsSync(file)) create(file);
    return readFileSync(file, "utf8");
  } catch (error) {
    throw new FourfoldError(
      "invalid_config",
      `Cannot keep the audit signing key in ${file} (${messageOf(error)}). Set FOURFOLD_SIGNING_KEY instead.`,
    );
  }
}

/** Linking a finished file into place fails if another process was first, and then its key is the one. */
function create(file: string): void {
  const draft = `${file}.${randomUUID()}`;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const { privateKey } = generateKeyPairSync("ed25519");
  writeFileSync(draft, privateKey.export({ format: "pem", type: "pkcs8" }), { mode: 0o600, flush: true });
  try {
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft);
  }
}
