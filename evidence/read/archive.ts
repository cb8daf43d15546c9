import { inflateRawSync } from "node:zlib";
import { FILE_LIMITS, MEGABYTE } from "./limits.js";
import { encrypted, type SourceFile, tooLarge, unreadable } from "./reader.js";

const ENTRY = Buffer.from("504b0304", "hex");
const ENTRY_HEADER_BYTES = 30;
const COMPOUND_FILE = "d0cf11e0";

/**
 * The bytes of an Office file, once they are known to be a ZIP archive that is safe to unpack. Every entry is found
 * by its signature and really inflated, so neither a false size nor a false directory can hide one.
 */
export function checkedArchive(file: SourceFile): Buffer {
  const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.byteLength);
  if (bytes.toString("hex", 0, 4) === COMPOUND_FILE) {
    if (bytes.includes("EncryptedPackage", 0, "utf16le")) throw encrypted(file);
    throw unreadable(file, "is in the Office 97 format. Open it and save it in the current format.");
  }
  if (bytes.indexOf(ENTRY) !== 0) throw new Error("it is not a ZIP archive");
  if (bytes.length > ENTRY_HEADER_BYTES && bytes.readUInt16LE(6) & 1) throw encrypted(file);
  let room = FILE_LIMITS.expandedBytes;
  for (let at = 0; at >= 0 && at + ENTRY_HEADER_BYTES < bytes.length; at = bytes.indexOf(ENTRY, at + 1)) {
    const data = at + ENTRY_HEADER_BYTES + bytes.readUInt16LE(at + 26) + bytes.readUInt16LE(at + 28);
    room -= inflatedSize(bytes.subarray(data), room);
    if (room <= 0) throw tooLarge(file, `expands to more than ${FILE_LIMITS.expandedBytes / MEGABYTE} MB`);
  }
  return bytes;
}

/** What does not inflate is either stored as it is, or damaged, which the format's own reader will report. */
function inflatedSize(data: Buffer, limit: number): number {
  try {
    return inflateRawSync(data, { maxOutputLength: limit }).length;
  } catch (error) {
    return error instanceof RangeError ? limit : 0;
  }
}
