import { type ChildNode, DomHandler, type Element, isTag, type ParentNode } from "domhandler";
import { Parser } from "htmlparser2";
import { decode } from "../decode.js";
import { FILE_LIMITS } from "../limits.js";
import { bufferOf, type SourceFile, tooDeep, type Warn } from "../reader.js";

const DECLARED_ENCODING = /^[^<]{0,4}<\?xml\s[^>]*encoding\s*=\s*["']([\w-]+)/;

/** The root element. No DTD is read, so an entity can neither expand without end nor name a file. */
export async function parseXml(file: SourceFile, warn: Warn): Promise<Element> {
  const declared = DECLARED_ENCODING.exec(bufferOf(file).toString("latin1", 0, 200))?.[1];
  let depth = 0;
  const handler = new (class extends DomHandler {
    override onopentag(name: string, attributes: Record<string, string>): void {
      if (++depth > FILE_LIMITS.nesting) throw tooDeep(file);
      super.onopentag(name, attributes);
    }
    override onclosetag(): void {
      depth--;
      super.onclosetag();
    }
  })(null, { xmlMode: true });
  const parser = new Parser(handler, { xmlMode: true });
  parser.write(await decode(file, warn, declared));
  if (depth > 0) throw new Error("an element is never closed");
  parser.end();
  const [root, second] = handler.root.children.filter(isTag);
  if (!root) throw new Error("it has no element");
  // Logs are often written as a run of elements with no root.
  return second ? Object.assign(root.cloneNode(), { attribs: {}, children: handler.root.children }) : root;
}

/** Without its prefix, which a writer is free to choose. */
export function localName({ name }: { name: string }): string {
  return name.slice(name.indexOf(":") + 1);
}

export function elements(parent: ParentNode | undefined, ...names: string[]): Element[] {
  return (parent?.children ?? []).filter(
    (node: ChildNode): node is Element => isTag(node) && (names.length === 0 || names.includes(localName(node))),
  );
}

/** Follows a path of local names, taking the first child of each. */
export function child(parent: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((element, name) => elements(element, name)[0], parent);
}

/** The outermost descendants with one of these local names. */
export function descendants(parent: Element | undefined, ...names: string[]): Element[] {
  const found: Element[] = [];
  const visit = (node: ChildNode): void => {
    if (!isTag(node)) return;
    if (names.includes(localName(node))) found.push(node);
    else node.children.forEach(visit);
  };
  parent?.children.forEach(visit);
  return found;
}

/** An attribute, by its local name. */
export function attribute(element: Element | undefined, name: string): string | undefined {
  for (const key in element?.attribs) {
    if (key.endsWith(name) && key.indexOf(":") === key.length - name.length - 1) return element.attribs[key];
  }
  return undefined;
}
