import { isUtf8 } from "node:buffer";
import { posix } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { buffer } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import type { Element } from "domhandler";
import { type Entry, fromBufferPromise, getFileNameLowLevel } from "yauzl";
import { checkedArchive } from "./archive.js";
import { decodeAs } from "./code-pages.js";

import { FILE_LIMITS, MEGABYTE } from "./limits.js";
import { parseXml } from "./markup/xml-tree.js";
import {
  bufferOf,
  type Enclosure,
  IGNORED,
  type ParsedDocument,
  type Reading,
  type SourceFile,
  tooLarge,
  tooManyFiles,
  type Warn,
} from "./reader.js";

/** The parts of an office file or a book, by their paths in it. */
export interface Package {
  bytes(path: string): Promise<Buffer | undefined>;
  xml(path: string): Promise<Element | undefined>;
}

interface Member {
  name: string;
  entry: Entry;
  unpack(): Promise<Buffer>;
}

/** An archive has no text of its own. Its members are held in memory, and never written to disk by their names. */
export async function readZip(file: SourceFile, _warn: Warn, { enclose }: Reading): Promise<ParsedDocument[]> {
  for (const member of await listMembers(file)) {
    if (!member.name.split("/").some((part) => IGNORED.test(part) && !/^\.\.?$/.test(part)))
      enclose(await enclosureOf(member));
  }
  return [];
}

export async function openPackage(file: SourceFile, warn: Warn): Promise<Package> {
  await checkedArchive(file);
  const members = new Map((await listMembers(file)).map((member) => [member.name.toLowerCase(), member]));
  const bytes: Package["bytes"] = async (path) => members.get(path.toLowerCase())?.unpack();
  async function xml(path: string): Promise<Element | undefined> {
    const part = await bytes(path);
    return part?.length ? parseXml({ name: file.name, bytes: part }, warn) : undefined;
  }
  return { bytes, xml };
}

/** The path of the part that a link in another part names. */
export function resolvePart(from: string, link = ""): string {
  return posix.resolve("/", posix.dirname(from), unescapeUrl(link.replace(/#.*/, ""))).slice(1);
}

async function enclosureOf({ name, entry, unpack }: Member): Promise<Enclosure> {
  const refuse = (predicate: string): Enclosure => ({ name, code: "unreadable_file", predicate });
  if (entry.isEncrypted()) return refuse("is encrypted. Unpack it with its password, then ingest that.");
  if (!entry.canDecodeFileData())
    return refuse("is packed by a method other than Deflate. Unpack it, then ingest that.");
  if (entry.uncompressedSize > FILE_LIMITS.bytes) {
    return {
      name,
      code: "too_large",
      predicate: `is larger than ${FILE_LIMITS.bytes / MEGABYTE} MB. Split it into smaller files.`,
    };
  }
  return unpack().then(
    (bytes) => ({ name, bytes }),
    () => refuse("is damaged. Fetch the archive again."),
  );
}

/** The declared sizes can be trusted, because yauzl stops a member that runs past its own. */
async function listMembers(file: SourceFile): Promise<Member[]> {
  // Left to decode the names, yauzl would refuse the whole archive for one that begins with a slash.
  const zip = await fromBufferPromise(bufferOf(file), { decodeStrings: false, validateEntrySizes: true });
  const members: Member[] = [];
  let size = 0;
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry, file.encoding);
    if (name.endsWith("/")) continue;
    size += entry.uncompressedSize;
    if (size > FILE_LIMITS.expandedBytes)
      throw tooLarge(file, `expands to more than ${FILE_LIMITS.expandedBytes / MEGABYTE} MB`);
    if (members.length === FILE_LIMITS.enclosures) throw tooManyFiles(file);
    const unpack = async (): Promise<Buffer> => {
      const bytes = await buffer(await zip.openReadStreamPromise(entry));
      if (crc32(bytes) !== entry.crc32) throw new Error("a part of it is damaged");
      return bytes;
    };
    members.push({ name, entry, unpack });
  }
  return members;
}

/** A Mac writes UTF-8 without saying so, and Windows its own code page. */
function nameOf({ fileNameRaw: raw, generalPurposeBitFlag, extraFields }: Entry, encoding: string | undefined): string {
  const stated = isUtf8(raw) ? raw.toString() : encoding && decodeAs(raw, encoding);
  const name = stated ?? getFileNameLowLevel(generalPurposeBitFlag, raw, extraFields, false);
  return name.replaceAll("\\", "/").replace(/^(?:\.?\/)+/, "");
}
