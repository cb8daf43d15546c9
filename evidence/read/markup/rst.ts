import { decode } from "../decode.js";
import { FILE_LIMITS } from "../limits.js";
import { readMetadata } from "../metadata.js";
import { type ParsedDocument, type SourceFile, tooDeep, type Warn } from "../reader.js";
import { escapeHtml, fromHtml } from "./from-html.js";
import { inlineHtml } from "./rst-inline.js";
import { csvTable, gridTable, listTable, SIMPLE_BORDER, simpleTable, type Table } from "./rst-tables.js";

const ADORNMENT = /^([!-/:-@[-`{-~])\1+$/;
const EXPLICIT = /^\.\.(?: |$)/;
const DIRECTIVE = /^\.\. +([\w:.+-]+?) ?::(?: +(.*))?$/;
const SUBSTITUTION = /^\.\. \|([^|]+)\| +replace:: +(.*(?:\n +\S.*)*)/gm;
const ITEM = /^([-*+•]|\(?(?:\d+|#|[a-zA-Z]|[ivx]+)[.)]) +(?=\S)/;
const FIELD = /^:([^:`]+):(?: +|$)/;
const CODE = new Set(["code", "code-block", "sourcecode", "math", "parsed-literal", "doctest"]);
const UNSEEN = new Set([
  "contents",
  "toctree",
  "index",
  "meta",
  "raw",
  "role",
  "highlight",
  "image",
  "todo",
  "sectnum",
  "default-role",
]);
const UNLABELLED = new Set(["table", "container", "rubric", "topic", "sidebar", "admonition", "epigraph"]);

/** The packages that parse reStructuredText are abandoned, or bring a typesetter with them. */
export async function readRst(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const source = await decode(file, warn);
  const substitutions = new Map([...source.matchAll(SUBSTITUTION)].map(([, name = "", text = ""]) => [name, text]));
  const inline = (text: string): string => inlineHtml(text, substitutions);
  const adornments: string[] = [];
  const fields: Record<string, string> = {};
  let inPreamble = true;

  function body(lines: string[], depth: number): string {
    if (depth > FILE_LIMITS.nesting) throw tooDeep(file);
    const inner = (nested: string[]): string => body(nested, depth + 1);
    let html = "";
    let number = 0;
    let literalFollows = false;
    for (let at = 0; at < lines.length; ) {
      const [line = "", next = "", third = ""] = lines.slice(at, at + 3);
      const takeWhile = (test: (text: string) => boolean): string[] => {
        const start = at++;
        while (at < lines.length && test(lines[at] ?? "")) at++;
        return lines.slice(start, at);
      };
      const indented = (): string[] => takeWhile((text) => !text || text.startsWith(" "));
      if (!line) {
        at++;
        continue;
      }
      const literal = literalFollows;
      literalFollows = false;
      const [item, marker = ""] = ITEM.exec(line) ?? [];
      const [field, name = ""] = FIELD.exec(line) ?? [];
      if (line.startsWith(" ")) html += literal ? code(indented()) : inner(dedent(indented()));
      else if (ADORNMENT.test(line) && next && third === line) {
        html += title(next, `over ${line[0]}`);
        at += 3;
      } else if (ADORNMENT.test(next) && next.length >= Math.min(line.length, 4) && !ADORNMENT.test(line)) {
        html += title(line, next.charAt(0));
        number = 0;
        at += 2;
      } else if (line === ".." && !next) at++;
      else if (EXPLICIT.test(line)) html += explicit(indented(), inner);
      else if (/^\+[-=+]+\+$/.test(line)) html += tableHtml(gridTable(takeWhile(Boolean)), inner);
      else if (SIMPLE_BORDER.test(line)) {
        html += tableHtml(
          simpleTable(takeWhile((text) => Boolean(text) || !SIMPLE_BORDER.test(lines[at - 1] ?? ""))),
          inner,
        );
      } else if (ADORNMENT.test(line) && line !== "::") at++;
      else if (item && (!next || next.startsWith(" ") || ITEM.test(next))) {
        number = Number(/\d+/.exec(marker)?.[0] ?? (marker.includes("#") ? number + 1 : 0));
        const label = /[.)]$/.test(marker) ? marker.replace("#", String(number)) : "-";
        html += labelled(label, inner(afterMarker(indented(), item)));
      } else if (field) {
        const value = afterMarker(indented(), field);
        if (inPreamble && depth === 0) fields[name] = value.join(" ").trim();
        html += labelled(`${inline(name)}:`, inner(value));
      } else {
        const text = takeWhile((each) => Boolean(each) && !each.startsWith(" ")).join("\n");
        literalFollows = text.endsWith("::");
        html += `<p>${inline(text.replace(/(?:^|\s)::$/, "").replace(/::$/, ":")).replace(/^\|(?: |$)/gm, "<br>")}</p>`;
        if (depth === 0) [inPreamble, number] = [false, 0];
      }
    }
    return html;
  }

  /** A level is whatever place its adornment has in the order of first use. */
  function title(text: string, adornment: string): string {
    if (!adornments.includes(adornment)) adornments.push(adornment);
    const tag = `h${Math.min(adornments.indexOf(adornment) + 1, 6)}`;
    return `<${tag}>${inline(text)}</${tag}>`;
  }

  /** A directive or a footnote. Whatever else begins with two dots is a comment or a definition, and is not shown. */
  function explicit(lines: string[], inner: (lines: string[]) => string): string {
    const [first = "", ...rest] = lines;
    const [note, label] = /^\.\. +\[#?([^\]]*)\] +/.exec(first) ?? [];
    if (note) return labelled(`[${escapeHtml(label || "*")}]`, inner(afterMarker(lines, note)));
    const [, written, argument = ""] = DIRECTIVE.exec(first) ?? [];
    const name = written?.toLowerCase();
    if (!name || UNSEEN.has(name)) return "";
    const block = dedent(rest);
    const end = block.findIndex((line) => !FIELD.test(line));
    const optionLines = block.splice(0, end < 0 ? block.length : end);
    const options = new Map(optionLines.map((line) => [FIELD.exec(line)?.[1] ?? "", line.replace(FIELD, "")]));
    if (name.endsWith("include") || options.has("file") || options.has("url")) {
      warn("includes other files, which were not followed. Ingest those too.");
      return "";
    }
    if (CODE.has(name)) return code(name === "math" ? [argument, ...block] : block);
    const table = name === "list-table" ? listTable(block, options) : name === "csv-table" && csvTable(block, options);
    if (table) return `<p>${inline(argument)}</p>${tableHtml(table, inner)}`;
    if (name === "figure") return inner(block);
    if (UNLABELLED.has(name)) return `<p>${inline(argument)}</p>${inner(block)}`;
    return labelled(`${name.charAt(0).toUpperCase()}${name.slice(1)}:`, inner([argument, ...block]));
  }

  const html = body(
    source.split("\n").map((line) => expandTabs(line).trimEnd()),
    0,
  );
  return [{ ...readMetadata(fields, file, warn), ...fromHtml(html) }];
}

function tableHtml({ rows, headerRows }: Table, inner: (lines: string[]) => string): string {
  const html = rows.map((cells, index) => {
    const tag = index < headerRows ? "th" : "td";
    return cells.map(
      ({ lines, columns = 1, rows = 1 }) =>
        `<${tag} colspan=${columns} rowspan=${rows}>${inner(dedent(lines))}</${tag}>`,
    );
  });
  return `<table>${html.map((cells) => `<tr>${cells.join("")}</tr>`).join("")}</table>`;
}

function labelled(label: string, html: string): string {
  return html.startsWith("<p>") ? `<p>${label} ${html.slice("<p>".length)}` : `<p>${label}</p>${html}`;
}

function code(lines: string[]): string {
  return `<pre>${escapeHtml(dedent(lines).join("\n"))}</pre>`;
}

function afterMarker([first = "", ...rest]: string[], marker: string): string[] {
  return [first.slice(marker.length), ...dedent(rest)];
}

function dedent(lines: string[]): string[] {
  const indent = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return lines.map((line) => line.slice(indent).trimEnd());
}

function expandTabs(line: string): string {
  return line.split("\t").reduce((done, next) => done.padEnd(done.length + 8 - (done.length % 8)) + next);
}
