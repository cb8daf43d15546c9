// Creating a cluster and its tables takes seconds, so the build does it once, and a new database starts as a copy.
import { createHash, randomFillSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";

const ENGINES = ["@electric-sql/pglite", "@electric-sql/pglite-pgvector"];
const TAR_BLOCK = 512;
const IDENTIFIER_BYTES = 8;
const NONCE_BYTES = 32;

/**
 * Where the copy lies, beside the thread's `script`. Its name is a hash of what made it, so one of another PGlite, or
 * of other migrations, is never found.
 */
export function preparedFile(script: string, migrations: readonly string[]): string {
  const { resolve } = process.getBuiltinModule("node:module").createRequire(script);
  const versionOf = (name: string): string =>
    JSON.parse(readFileSync(join(dirname(resolve(name)), "../package.json"), "utf8")).version;
  const hash = createHash("sha256").update(JSON.stringify([ENGINES.map(versionOf), migrations]));
  return join(dirname(script), `prepared-${hash.digest("hex").slice(0, 16)}.tar.gz`);
}

/** A data folder as a tar archive, with an identity of its own. Undefined if there is none, or it is damaged. */
export function readPrepared(script: string, migrations: readonly string[]): Blob | undefined {
  try {
    const tar = gunzipSync(readFileSync(preparedFile(script, migrations)), { chunkSize: 2 ** 22 });
    renewIdentity(tar);
    return new Blob([tar]);
  } catch {
    // PGlite then creates the cluster itself.
    return undefined;
  }
}

/**
 * All that initdb draws afresh is in the control file: it begins with the cluster's identifier, which the write-ahead
 * log repeats, and ends with a nonce and a checksum.
 */
function renewIdentity(tar: Buffer): void {
  const control = tar.subarray(tar.indexOf("/global/pg_control\0") + TAR_BLOCK).subarray(0, TAR_BLOCK);
  let end = NONCE_BYTES;
  // Its length differs between versions of Postgres. With no checksum to be found, the read past the block throws.
  while (control.readUInt32LE(end) !== crc32c(control.subarray(0, end))) end += 4;
  const old = Buffer.from(control.subarray(0, IDENTIFIER_BYTES));
  const fresh = randomFillSync(Buffer.alloc(IDENTIFIER_BYTES));
  for (let at = tar.indexOf(old); at >= 0; at = tar.indexOf(old, at + 1)) fresh.copy(tar, at);
  randomFillSync(control, end - NONCE_BYTES, NONCE_BYTES);
  control.writeUInt32LE(crc32c(control.subarray(0, end)), end);
}

function crc32c(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc >>> 0;
}
