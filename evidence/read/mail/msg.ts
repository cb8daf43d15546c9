import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { decompressRTF } from "@kenjiuno/decompressrtf";
import type { FieldsData } from "@kenjiuno/msgreader";
import { deEncapsulateSync } from "rtf-stream-parser";
import { decodeAs, windowsCodePage } from "../code-pages.js";
import { rtfHtml } from "../office/rtf.js";
import { encrypted, type ParsedDocument, type Reading, type SourceFile, type Warn } from "../reader.js";
import { messageDocument, type Person } from "./message.js";

// Its class is the `default` of a CommonJS module, which loaders unwrap in different ways.
const { default: MsgReader }: typeof import("@kenjiuno/msgreader") = createRequire(import.meta.url)(
  "@kenjiuno/msgreader",
);

export async function readMsg(file: SourceFile, warn: Warn, { enclose }: Reading): Promise<ParsedDocument[]> {
  const open = (ansiEncoding?: string): InstanceType<typeof MsgReader> =>
    Object.assign(new MsgReader(new Uint8Array(file.bytes).buffer), { parserConfig: { ansiEncoding } });
  // Older messages are not Unicode, and name their code page among the very fields that need it.
  const { error, messageCodepage, internetCodepage } = open().getFileData();
  if (error) throw new Error("it is not an Outlook message");
  const reader = open(windowsCodePage(messageCodepage) ?? file.encoding ?? "windows-1252");
  const fields = reader.getFileData();
  if (fields.messageClass === "IPM.Note.SMIME") throw encrypted(file);
  const attachments: string[] = [];
  for (const attachment of fields.attachments ?? []) {
    const written = attachment.innerMsgContent
      ? `${attachment.name ?? "attachment"}.msg`
      : (attachment.fileName ?? attachment.fileNameShort);
    // A signed message keeps its whole content in one attachment, as MIME.
    const name =
      attachment.attachMimeTag === "multipart/signed" ? "signed.eml" : (written ?? "attachment").replace(/[\\/]/g, "_");
    if (!attachment.attachmentHidden) attachments.push(name);
    if (attachment.innerMsgContent || attachment.dataId !== undefined)
      enclose({ name, bytes: reader.getAttachment(attachment).content });
    else
      enclose({
        name,
        code: "unreadable_file",
        predicate: "is a link or an embedded object. Save it as a file, then ingest that.",
      });
  }
  const recipients = (kind: string): Person[] =>
    (fields.recipients ?? [])
      .filter(({ recipType = "to" }) => recipType === kind)
      .map(({ name, smtpAddress, email }) => person(name, smtpAddress ?? email));
  const message = {
    subject: fields.subject,
    from: [person(fields.senderName, fields.senderSmtpAddress ?? fields.senderEmail)],
    ...{ to: recipients("to"), cc: recipients("cc"), attachments, text: fields.body },
    date: /^Date:(.*)/im.exec(fields.headers ?? "")?.[1] ?? fields.clientSubmitTime ?? fields.messageDeliveryTime,
    fields: { Start: fields.apptStartWhole, End: fields.apptEndWhole, Location: fields.apptLocation },
    html: htmlBody(fields, windowsCodePage(internetCodepage), file, warn),
  };
  return [await messageDocument(message, file, warn)];
}

/** Outlook keeps a formatted body as HTML, as RTF, or as HTML wrapped in RTF. */
function htmlBody(fields: FieldsData, encoding: string | undefined, file: SourceFile, warn: Warn): string | undefined {
  if (fields.bodyHtml) return fields.bodyHtml;
  if (fields.html)
    return decodeAs(Buffer.from(fields.html), isUtf8(fields.html) ? "utf-8" : (encoding ?? "windows-1252"));
  if (!fields.compressedRtf) return undefined;
  const bytes = Buffer.from(decompressRTF([...fields.compressedRtf]));
  if (!bytes.subarray(0, 200).includes("\\fromhtml")) return rtfHtml({ ...file, bytes }, warn);
  return deEncapsulateSync(bytes, { decode: decodeAs, warn: () => {} }).text.toString();
}

/** Inside Exchange, an address is a path in its directory, which says nothing to a reader. */
function person(name: string | undefined, address: string | undefined): Person {
  return { name, address: address?.includes("@") ? address : undefined };
}
