import type { Element } from "domhandler";
import type { Look } from "../markup/from-html.js";
import { attribute, child, descendants, elements, parseXml } from "../markup/xml-tree.js";
import { bufferOf, encrypted, type SourceFile, type Warn } from "../reader.js";
import { openPackage, resolvePart } from "../zip.js";

export interface OpenDocument {
  /** The text, the spreadsheet or the presentation. */
  body: Element;
  /** Every style of this kind, such as "list-style". */
  definitions(kind: string): Element[];
  /** A style and those that it is based on, the nearest first. */
  lineage(name: string | undefined): Element[];
  /** An attribute of a style, or of any of its groups of properties, inherited or not. */
  property(style: string | undefined, name: string): string | undefined;
  /** The root of the chart or formula that a `draw:object` holds. */
  embedded: Map<Element, Element | undefined>;
}

/** Opens an OpenDocument file, zipped or flat. */
export async function openDocument(
  file: SourceFile,
  kind: "text" | "spreadsheet" | "presentation",
  warn: Warn,
): Promise<OpenDocument> {
  const files = /^\s*</.test(bufferOf(file).toString("utf8", 0, 20)) ? undefined : await openPackage(file, warn);
  if (descendants(await files?.xml("META-INF/manifest.xml"), "encryption-data").length > 0) throw encrypted(file);
  const content = await (files ? files.xml("content.xml") : parseXml(file, warn));
  const body = child(content, "body", kind);
  if (!body) throw new Error(`it holds no ${kind}`);
  // The automatic styles of the two parts may share names, and those of the content come last.
  const all = [await files?.xml("styles.xml"), content]
    .flatMap((root) => elements(root, "styles", "automatic-styles"))
    .flatMap((each) => elements(each));
  const styles = new Map(
    all.filter(({ name }) => name === "style:style").map((style) => [attribute(style, "name"), style]),
  );
  const embedded = new Map<Element, Element | undefined>();
  for (const object of descendants(body, "object")) {
    embedded.set(
      object,
      elements(object).at(-1) ?? (await files?.xml(`${resolvePart("", attribute(object, "href"))}/content.xml`)),
    );
  }
  const settings = new Map<string | undefined, Record<string, string>>();

  function lineage(name: string | undefined): Element[] {
    const found: Element[] = [];
    for (
      let style = styles.get(name);
      style && !found.includes(style);
      style = styles.get(attribute(style, "parent-style-name"))
    )
      found.push(style);
    return found;
  }

  function property(style: string | undefined, name: string): string | undefined {
    if (!settings.has(style)) {
      settings.set(
        style,
        Object.assign(
          {},
          ...lineage(style)
            .reverse()
            .flatMap((each) => [each, ...elements(each)])
            .map(({ attribs }) => attribs),
        ),
      );
    }
    return settings.get(style)?.[name];
  }

  return {
    body,
    definitions: (wanted) => all.filter(({ name }) => name.endsWith(`:${wanted}`)),
    lineage,
    property,
    embedded,
  };
}

export interface TextLook extends Look {
  struck?: boolean;
  hidden?: boolean;
  font?: string;
}

/** What a style makes of the look that is in force around it. */
export function lookOf({ property }: OpenDocument, style: string | undefined, outer: TextLook): TextLook {
  const is = (name: string, pattern: RegExp): boolean | undefined => {
    const value = property(style, name);
    return value === undefined ? undefined : pattern.test(value);
  };
  const struck =
    is("style:text-line-through-style", /^(?!none)/) ?? is("style:text-line-through-type", /^(?!none)/) ?? outer.struck;
  const hidden = is("text:display", /^none/) ?? outer.hidden;
  return {
    struck,
    hidden,
    withdrawn: struck || hidden,
    bold: is("fo:font-weight", /^(?:bold|[6-9]00)/) ?? outer.bold,
    raised: is("style:text-position", /^(?:super|[1-9])/) ?? outer.raised,
    font: property(style, "style:font-name")?.replace(/(?<=\p{L})\d+$/u, "") ?? outer.font,
  };
}
