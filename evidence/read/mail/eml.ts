import { isUtf8 } from "node:buffer";
import PostalMime, { type Address, type Attachment, decodeWords } from "postal-mime";
import { decode } from "../decode.js";
import { FILE_LIMITS } from "../limits.js";
import {
  bufferOf,
  encrypted,
  type ParsedDocument,
  type Reading,
  type SourceFile,
  tooDeep,
  tooManyFiles,
  type Warn,
} from "../reader.js";
import { messageDocument, type Person } from "./message.js";

const EXTENSIONS: Record<string, string> = { "message/rfc822": "eml", "text/plain": "txt" };
const SIGNATURE = /^application\/(?:x-)?(?:pkcs7|pgp)-signature$/;
const ENCRYPTED = /^(?:multipart\/encrypted|application\/(?:x-)?pkcs7-mime(?!.*signed-data))/is;

export async function readEml(file: SourceFile, warn: Warn, { enclose }: Reading): Promise<ParsedDocument[]> {
  const options = {
    forceRfc822Attachments: true,
    maxNestingDepth: FILE_LIMITS.nesting,
    maxPartCount: FILE_LIMITS.enclosures,
  };
  const email = await PostalMime.parse(await messageBytes(file, warn), options).catch((error: unknown) => {
    const { code } = Object(error);
    throw code === "EMAXNESTINGDEPTH" ? tooDeep(file) : code === "EMAXPARTCOUNT" ? tooManyFiles(file) : error;
  });
  const header = (name: string): string | undefined => email.headers.find(({ key }) => key === name)?.value;
  if (!["from", "to", "subject", "date", "content-type"].some(header)) throw new Error("it has no headers");
  if (ENCRYPTED.test(header("content-type") ?? "")) throw encrypted(file);
  const attachments = email.attachments.filter(({ mimeType }) => !SIGNATURE.test(mimeType));
  const charsets = attachedCharsets(file);
  for (const attachment of attachments) {
    enclose({ name: nameOf(attachment), bytes: bytesOf(attachment), encoding: charsets.get(attachment.filename) });
  }
  const message = {
    ...{ subject: email.subject, date: header("date"), html: email.html, text: email.text },
    ...{ from: people(email.from && [email.from]), to: people(email.to), cc: people(email.cc) },
    attachments: attachments.filter(({ related }) => !related).map(nameOf),
  };
  return [await messageDocument(message, file, warn)];
}

/** Each part names its own charset, so the bytes stay as they are, unless an editor saved them or none is named. */
async function messageBytes(file: SourceFile, warn: Warn): Promise<Uint8Array | string> {
  const bytes = bufferOf(file);
  const raw = bytes.toString("latin1");
  const edited =
    /^(?:\xff\xfe|\xfe\xff|\xef\xbb\xbf|\s)/.test(raw) || raw.slice(0, 2).includes("\0") || !raw.includes("\n");
  return edited || (!isUtf8(bytes) && !/charset=|: *binary/i.test(raw))
    ? (await decode(file, warn)).trimStart()
    : bytes;
}

/** By file name. postal-mime does not pass on the charset of an attached text. */
function attachedCharsets(file: SourceFile): Map<string | null, string | undefined> {
  const heads =
    bufferOf(file)
      .toString("latin1")
      .match(/^--.*\r?\n(?:.+\r?\n){1,20}/gm) ?? [];
  const parameter = (head: string, name: string): string | undefined =>
    new RegExp(`${name}="?([^";\\r\\n]+)`, "i").exec(head)?.[1];
  return new Map(heads.map((head) => [decodeWords(parameter(head, "name") ?? ""), parameter(head, "charset")]));
}

function nameOf({ filename, mimeType }: Attachment): string {
  const extension = EXTENSIONS[mimeType] ?? mimeType.split("/")[1];
  const name = filename?.replace(/[\\/]/g, "_") || "attachment";
  return /\.\w{1,8}$/.test(name) ? name : `${name}.${extension}`;
}

function bytesOf({ content }: Attachment): Uint8Array {
  return typeof content === "string" ? Buffer.from(content) : new Uint8Array(content);
}

function people(addresses: Address[] = []): Person[] {
  return addresses.flatMap((address) => address.group ?? [address]);
}

/** A page that was saved in one file with its pictures, in the form of a message. */
export async function webArchiveHtml(file: SourceFile): Promise<string> {
  const { html } = await PostalMime.parse(file.bytes, { maxNestingDepth: FILE_LIMITS.nesting });
  if (!html) throw new Error("it holds no page");
  return html;
}
