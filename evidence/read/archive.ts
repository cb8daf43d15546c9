import { crc32, createInflateRaw } from "node:zlib";
import { FILE_LIMITS, MEGABYTE } from "./limits.js";
import { bufferOf, encrypted, type SourceFile, tooLarge, unreadable } from "./reader.js";

const ENTRY = Buffer.from("504b0304", "hex");
const ENTRY_HEADER_BYTES = 30;
const DIRECTORY_END = Buffer.from("504b0506", "hex");
const DEFLATED = 8;
const COMPOUND_FILE = "d0cf11e0";

/**
 * The bytes of an Office file, once they are known to be a ZIP archive that is safe to unpack. Every entry is found
 * by its signature and really inflated, so neither a false size nor a false directory can hide one.
 */
export async function checkedArchive(file: SourceFile): Promise<Buffer> {
  const bytes = bufferOf(file);
  if (bytes.toString("hex", 0, 4) === COMPOUND_FILE) {
    if (bytes.includes("EncryptedPackage", 0, "utf16le")) throw encrypted(file);
    throw unreadable(file, "is in the Office 97 format. Open it and save it in the current format.");
  }
  if (bytes.indexOf(ENTRY) !== 0) throw new Error("it is not a ZIP archive");
  if (bytes.length > ENTRY_HEADER_BYTES && bytes.readUInt16LE(6) & 1) throw encrypted(file);
  // On a damaged archive SheetJS can spin for minutes or silently lose a sheet, so it is never given one.
  if (!bytes.includes(DIRECTORY_END)) throw new Error("its end is missing");
  let room = FILE_LIMITS.expandedBytes;
  let soundUntil = 0;
  for (let at = 0; at >= 0 && at + ENTRY_HEADER_BYTES < bytes.length; at = bytes.indexOf(ENTRY, at + 1)) {
    const data = at + ENTRY_HEADER_BYTES + bytes.readUInt16LE(at + 26) + bytes.readUInt16LE(at + 28);
    const entry = await inflate(bytes.subarray(data), room);
    const end = data + entry.packedSize;
    // The checksum stands in the header or, where the writer streamed, just after the data.
    const sound = [at + 14, end, end + 4].some(
      (place) => place + 4 <= bytes.length && bytes.readUInt32LE(place) === entry.checksum,
    );
    // A signature inside another entry's data belongs to an embedded file, and need not inflate.
    if (!sound && entry.size <= room && at >= soundUntil && bytes.readUInt16LE(at + 8) === DEFLATED) {
      throw new Error("a part of it is damaged");
    }
    room -= entry.size;
    if (room < 0) throw tooLarge(file, `expands to more than ${FILE_LIMITS.expandedBytes / MEGABYTE} MB`);
    if (sound) soundUntil = Math.max(soundUntil, end);
  }
  return bytes;
}

/** Counts what comes out without keeping it, and stops once that is past the limit. */
async function inflate(data: Buffer, limit: number): Promise<{ size: number; packedSize: number; checksum?: number }> {
  const stream = createInflateRaw({ chunkSize: MEGABYTE });
  let size = 0;
  let checksum = 0;
  const whole = await new Promise<boolean>((resolve) => {
    stream.on("end", () => resolve(true)).on("error", () => resolve(false));
    stream.on("data", (chunk: Buffer) => {
      size += chunk.length;
      checksum = crc32(chunk, checksum);
      if (size > limit) resolve(false);
    });
    stream.end(data);
  });
  stream.destroy();
  return { size, packedSize: stream.bytesWritten, checksum: whole ? checksum : undefined };
}
