import type { Element } from "domhandler";
import { DomUtils } from "htmlparser2";
import { officeMathText } from "../equations.js";
import { escapeHtml, paragraphHtml, runHtml } from "../markup/from-html.js";
import { child, descendants, elements, localName } from "../markup/xml-tree.js";
import { bullet, numeralLike, symbols } from "../office/marks.js";
import { childAt, parseUnprefixed } from "../xml-elements.js";

const NUMERALS: Record<string, string> = { alphaLc: "a", alphaUc: "A", romanLc: "i", romanUc: "I" };

/** The paragraphs of a shape or a cell. `listStyles` are those that it inherits, the nearest first. */
export function textHtml(body: Element | undefined, listStyles: (Element | undefined)[] = []): string {
  let counts: ({ scheme: string; number: number } | undefined)[] = [];
  const paragraphs = elements(body, "p").map((paragraph) => {
    const own = child(paragraph, "pPr");
    const level = Math.min(Number(own?.attribs.lvl) || 0, 8);
    const inherited = [child(body, "lstStyle"), ...listStyles].map((style) => child(style, `lvl${level + 1}pPr`));
    const html = elements(paragraph)
      .map((run) =>
        inlineHtml(
          run,
          inherited.map((each) => child(each, "defRPr")),
        ),
      )
      .join("");
    if (!DomUtils.textContent(paragraph).trim()) return "";
    const setting = (...names: string[]): Element | undefined =>
      [own, ...inherited].flatMap((each) => elements(each, ...names))[0];
    const { type, startAt = "1", char } = setting("buNone", "buAutoNum", "buChar")?.attribs ?? {};
    const [scheme, before] = [`${type} ${startAt}`, counts[level]];
    const number = before?.scheme === scheme ? before.number + 1 : Number(startAt);
    counts = counts.slice(0, level);
    counts[level] = { scheme, number };
    const marker = type ? autoNumber(number, type) : char && bullet(symbols(char, setting("buFont")?.attribs.typeface));
    return paragraphHtml(html, { marker });
  });
  return paragraphs.join("");
}

export function tableHtml(table: Element): string {
  const hasHeader = isTrue(child(table, "tblPr")?.attribs.firstRow);
  const rows = elements(table, "tr").map((row, index) => {
    const tag = hasHeader && index === 0 ? "th" : "td";
    const cells = elements(row, "tc").filter(({ attribs }) => !isTrue(attribs.hMerge) && !isTrue(attribs.vMerge));
    const spans = ({ attribs }: Element): string =>
      `colspan=${Number(attribs.gridSpan ?? 1)} rowspan=${Number(attribs.rowSpan ?? 1)}`;
    return `<tr>${cells.map((cell) => `<${tag} ${spans(cell)}>${textHtml(child(cell, "txBody"))}</${tag}>`).join("")}</tr>`;
  });
  return `<table>${rows.join("")}</table>`;
}

/** A chart as the table of the values that it draws: a row for each category, a column for each series. */
export function chartHtml(chart: Element | undefined, shown: (value: string, format: string) => string): string {
  const titles = descendants(chart, "title").map(
    (title) => textHtml(descendants(title, "rich")[0]) || paragraphHtml(points(title)[0] ?? ""),
  );
  const rows: string[][] = [[""]];
  function points(source: Element | undefined): string[] {
    const values: string[] = [];
    const format = descendants(source, "formatCode").map(DomUtils.textContent)[0] ?? "General";
    for (const point of descendants(source, "pt")) {
      const at = Math.min(Number(point.attribs.idx) || 0, 100_000);
      values[at] = escapeHtml(
        [shown(DomUtils.textContent(point).trim(), format), values[at]].filter(Boolean).join(" "),
      );
    }
    return values;
  }
  descendants(chart, "ser").forEach((series, column) => {
    const categories = points(elements(series, "cat", "xVal")[0]);
    rows[0]?.push(points(child(series, "tx"))[0] ?? escapeHtml(DomUtils.textContent(child(series, "tx", "v") ?? [])));
    points(elements(series, "val", "yVal")[0]).forEach((value, index) => {
      const label = categories[index] ?? "";
      const row = rows[index + 1]?.[0] === label ? rows[index + 1] : rows[rows.push([label]) - 1];
      if (row) row[column + 1] = value;
    });
  });
  const cells = (row: string[], index: number): string =>
    Array.from(row, (text = "") => (index ? `<td>${text}</td>` : `<th>${text}</th>`)).join("");
  return `${titles.join("")}<table>${rows.map((row, index) => `<tr>${cells(row, index)}</tr>`).join("")}</table>`;
}

export function isTrue(value: string | undefined): boolean {
  return value === "1" || value === "true";
}

function inlineHtml(run: Element, defaults: (Element | undefined)[]): string {
  if (localName(run) === "br") return "<br>";
  const [equation] = descendants(run, "oMath");
  if (equation)
    return escapeHtml(
      officeMathText(childAt(parseUnprefixed(DomUtils.getOuterHTML(equation, { xmlMode: true })), "oMath")),
    );
  if (run.attribs.type === "slidenum") return "";
  const looks = [child(run, "rPr"), ...defaults];
  const look = (name: string): string | undefined => looks.find((each) => each?.attribs[name])?.attribs[name];
  const font = (name: string): string | undefined => child(looks[0], name)?.attribs.typeface;
  const typed = symbols(descendants(run, "t").map(DomUtils.textContent).join(""), font("latin"));
  const text = typed.replace(/[\uf021-\uf0ff]/g, (character) => symbols(character, font("sym")));
  return runHtml(text, {
    withdrawn: (look("strike") ?? "noStrike") !== "noStrike",
    bold: isTrue(look("b")),
    raised: Number.parseInt(look("baseline") ?? "0", 10) > 0,
  });
}

/** A scheme is named like "alphaLcParenR". */
function autoNumber(number: number, scheme: string): string {
  const shown = numeralLike(NUMERALS[scheme.slice(0, 7)] ?? "1", number);
  if (scheme.endsWith("ParenBoth")) return `(${shown})`;
  return scheme.endsWith("ParenR") ? `${shown})` : `${shown}.`;
}
