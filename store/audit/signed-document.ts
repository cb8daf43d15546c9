// Receipts and heads: readable JSON whose every member is bound by one signature. This is a published format.
import canonicalize from "canonicalize";
import { z } from "zod";
import { asStored, sha256 } from "../../core/json.js";
import type { PublicKey, SigningKey } from "./signing-key.js";
import { type Flaw, parseStrictly } from "./strict-json.js";

export const proofSchema = z.strictObject({
  keyId: z.string(),
  digests: z
    .record(z.string(), z.union([z.string(), z.array(z.string())]))
    .describe("Of each other member, or of each of its items, so that an edit can be placed."),
  signature: z.string(),
});
type Proof = z.infer<typeof proofSchema>;

export type Checked<Document> = { document: Document; problem?: undefined } | { document?: undefined; problem: Flaw };

export function signDocument<Format extends string, Content extends object>(
  format: Format,
  content: Content,
  key: SigningKey,
): { format: Format; issuedAt: string } & Content & { proof: Proof } {
  const members = asStored({ format, issuedAt: new Date().toISOString(), ...content });
  const digests = Object.fromEntries(digestsOf(members));
  return { ...members, proof: { keyId: key.id, digests, signature: key.sign(hashProof(key.id, digests)) } };
}

/** Only the keys that are given count: the document's `keyId` chooses among them, and adds none. */
export function checkDocument<Document>(format: string, text: string, keys: PublicKey[]): Checked<Document> {
  const parsed = parseStrictly(text.replace(/^\uFEFF/, ""));
  if (parsed.flaw) return { problem: parsed.flaw };
  const { proof, ...members } = Object(parsed.value);
  const problem =
    members.format === format
      ? (proofFlaw(proof, keys) ?? editIn(members, proof))
      : { place: "format", message: `It is not a ${format}, which is the format that this version can check.` };
  return problem ? { problem } : { document: parsed.value as Document };
}

function proofFlaw(proof: Proof, keys: PublicKey[]): Flaw | undefined {
  if (!proofSchema.safeParse(proof).success) return { place: "proof", message: "The proof is missing or was edited." };
  const key = keys.find(({ id }) => id === proof.keyId);
  if (!key) {
    const [signer, trusted] = [proof.keyId.slice(0, 16), keys.map(({ id }) => id).join(" or ")];
    return {
      place: "proof.keyId",
      message: `It names key ${signer}, not ${trusted}. Get the public key from its issuer, and check it against that.`,
    };
  }
  if (key.verifies(hashProof(key.id, proof.digests), proof.signature)) return undefined;
  return { place: "proof", message: "The signature is wrong: it, or the digests that it signs, was edited." };
}

function editIn(members: object, proof: Proof): Flaw | undefined {
  const [found, signed] = [new Map(digestsOf(members)), new Map(Object.entries(proof.digests))];
  for (const name of new Set([...signed.keys(), ...found.keys()])) {
    const flaw = difference(name, found.get(name), signed.get(name));
    if (flaw) return flaw;
  }
  return undefined;
}

function difference(place: string, found?: string | string[], signed?: string | string[]): Flaw | undefined {
  if (Array.isArray(found) && Array.isArray(signed)) {
    const longer = found.length > signed.length ? found : signed;
    const index = longer.findIndex((_, each) => found[each] !== signed[each]);
    return index < 0 ? undefined : difference(`${place}[${index}]`, found[index], signed[index]);
  }
  if (found === signed) return undefined;
  const change = found === undefined ? "removed" : signed === undefined ? "added" : "changed";
  return { place, message: `This was ${change} after it was signed.` };
}

function digestsOf(members: object): [name: string, digest: string | string[]][] {
  return Object.entries(members).map(([name, value]) => [
    name,
    Array.isArray(value) ? value.map(digest) : digest(value),
  ]);
}

function hashProof(keyId: string, digests: Proof["digests"]): string {
  return digest(["fourfold.proof.1", keyId, digests]);
}

/** Not `fingerprint`, which cleans text first, and so would let one character be swapped for another. */
function digest(value: unknown): string {
  try {
    return sha256(canonicalize(value) ?? "");
  } catch {
    // Half a surrogate pair, or nesting without end: nothing that was ever signed.
    return "";
  }
}
