import { type Element, isTag, type ParentNode } from "domhandler";
import { DomUtils, parseDocument } from "htmlparser2";

export function parseUnprefixed(xml: string): ParentNode {
  return unprefixed(parseDocument(xml, { xmlMode: true }));
}

/** Takes the prefixes off all names, since each program that writes a format chooses its own. */
export function unprefixed<T extends ParentNode>(root: T): T {
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  for (const element of DomUtils.findAll(() => true, isTag(root) ? [root] : root.children)) {
    element.name = local(element.name);
    element.attribs = Object.fromEntries(Object.entries(element.attribs).map(([name, value]) => [local(name), value]));
  }
  return root;
}

export function childrenOf(parent: ParentNode | undefined, name?: string): Element[] {
  return parent?.children.filter(isTag).filter((child) => !name || child.name === name) ?? [];
}

/** The element at the end of a path of names. */
export function childAt(parent: ParentNode | undefined, name: string, ...rest: string[]): Element | undefined {
  const found = parent?.children.find((child): child is Element => isTag(child) && child.name === name);
  return rest[0] ? childAt(found, rest[0], ...rest.slice(1)) : found;
}

export function descendants(parent: ParentNode | undefined, name: string): Element[] {
  return DomUtils.findAll((element) => element.name === name, parent?.children ?? []);
}

/** Office's switches are on when they are present, unless their value says otherwise. */
export function isOn(element: Element | undefined): boolean {
  return element !== undefined && !/^(?:0|false|off)$/.test(element.attribs.val ?? "");
}
