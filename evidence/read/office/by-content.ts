import { fromHtml } from "../markup/from-html.js";
import { bufferOf, type ParsedDocument, type SourceFile, type Warn } from "../reader.js";

type Content = "compound" | "zip" | "rtf" | "workbook" | "html" | "other";

/** Word opens whatever it finds under these names, so programs that export "to Word" often write RTF or HTML. */
export async function readWordFile(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const content = contentOf(file);
  if (content === "rtf") return [fromHtml((await import("./rtf.js")).rtfHtml(file, warn))];
  if (content === "compound") return [fromHtml((await import("./doc.js")).docHtml(file, warn))];
  if (content === "zip") return (await import("../docx.js")).readDocx(file, warn);
  if (content === "html") return (await import("../html.js")).readHtml(file, warn);
  if (/^(?:MIME-Version|Message-ID|Date):/i.test(bufferOf(file).toString("latin1", 0, 20))) {
    const html = await (await import("../mail/eml.js")).webArchiveHtml(file);
    return (await import("../html.js")).readHtml({ name: file.name, bytes: Buffer.from(html) }, warn);
  }
  throw new Error("it does not begin as one does");
}

/** What is exported "to Excel" is as often a web page, XML or tab-separated text. */
export async function readExcelFile(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const content = contentOf(file);
  if (content === "compound") return (await import("./xls.js")).readXls(file, warn);
  if (content === "workbook") return (await import("./xml-workbook.js")).readXmlWorkbook(file, warn);
  if (content === "zip") return (await import("../xlsx.js")).readXlsx(file, warn);
  if (content === "html") return (await import("../html.js")).readHtml(file, warn);
  return (await import("../csv.js")).readCsv(file, warn);
}

function contentOf(file: SourceFile): Content {
  const bytes = bufferOf(file).subarray(0, 4096);
  if (bytes.toString("hex", 0, 4) === "d0cf11e0") return "compound";
  if (bytes.toString("hex", 0, 4) === "504b0304") return "zip";
  // Without its zeros and its byte-order mark, UTF-16 markup reads as ASCII does.
  const start = bytes
    .toString("latin1")
    .replaceAll("\0", "")
    .replace(/^[\s\x80-\xff]+/, "");
  if (start.startsWith("{\\rtf")) return "rtf";
  if (!start.startsWith("<")) return "other";
  return /<(?:\w+:)?Workbook\b/.test(start) ? "workbook" : /<(?:html|body|table)\b/i.test(start) ? "html" : "other";
}
