import { oneLine } from "../blocks.js";
import { decodeAs } from "../code-pages.js";
import { readHtml } from "../html.js";
import { escapeHtml } from "../markup/from-html.js";
import { readDate } from "../read-date.js";
import type { ParsedDocument, SourceFile, Warn } from "../reader.js";

export interface Person {
  name?: string;
  address?: string;
}

export interface Message {
  subject?: string;
  from: Person[];
  to: Person[];
  cc: Person[];
  /** As it was written, so that the day is the sender's. */
  date?: string;
  /** What else is shown above the body, such as the place of a meeting. */
  fields?: Record<string, string | undefined>;
  html?: string;
  text?: string;
  attachments: string[];
}

/** A message as a mail program shows it. HTML is preferred to plain text, where struck words look like any others. */
export async function messageDocument(message: Message, file: SourceFile, warn: Warn): Promise<ParsedDocument> {
  const title = oneLine(mended(message.subject ?? "")) || undefined;
  const date = message.date && readDate(message.date);
  const fields = {
    From: people(message.from),
    To: people(message.to),
    Cc: people(message.cc),
    Date: date ?? message.date,
    ...message.fields,
    Attachments: message.attachments.join(", "),
  };
  const head = Object.entries(fields).map(([name, value]) => (value ? `<p>${name}: ${escapeHtml(value)}</p>` : ""));
  const body = message.html ?? `<pre>${escapeHtml(message.text ?? "")}</pre>`;
  const bytes = Buffer.from(mended(`<h1>${escapeHtml(title ?? "")}</h1>${head.join("")}${body}`));
  const [document = { text: "", sections: [] }] = await readHtml({ name: file.name, bytes }, warn);
  return { ...document, title, date };
}

/** Some releases of Node decode Windows-1252 as Latin-1, which turns the euro sign and curly quotes into controls. */
function mended(text: string): string {
  return text.replace(/[\x80-\x9f]+/g, (controls) => decodeAs(Buffer.from(controls, "latin1"), "windows-1252"));
}

function people(list: Person[]): string {
  return list
    .map(({ name, address }) => (name && address && name !== address ? `${name} <${address}>` : name || address))
    .join(", ");
}
