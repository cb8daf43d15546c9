import { load } from "@asciidoctor/core";
import { decode } from "../decode.js";
import { readHtml } from "../html.js";
import { readMetadata } from "../metadata.js";
import type { ParsedDocument, SourceFile, Warn } from "../reader.js";

/** What Asciidoctor's own style sheet would do. */
const STYLE = "<style>.line-through{text-decoration:line-through}</style>";

/** In secure mode, Asciidoctor opens no other file and no address. */
export async function readAsciiDoc(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const attributes = { showtitle: "", "toc!": "", "icons!": "", "source-highlighter!": "" };
  const source = await load(await decode(file, warn), { safe: "secure", attributes, logger: null });
  const html = String(await source.convert());
  if (/<a [^>]*class="[^"]*\binclude\b/.test(html))
    warn("includes other files, which were not followed. Ingest those too.");
  const bytes = Buffer.from(STYLE + html.replaceAll("<p>&#10003; ", "<p>☒ ").replaceAll("<p>&#10063; ", "<p>☐ "));
  const fields = {
    date: source.getAttribute("revdate"),
    roles: source.getAttribute("roles"),
    sourceType: source.getAttribute("source-type"),
  };
  const metadata = readMetadata(fields, file, warn);
  return (await readHtml({ ...file, bytes }, warn)).map((document) => ({ ...metadata, ...document }));
}
