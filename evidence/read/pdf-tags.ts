import type { PdfPage } from "./pdf-drawing.js";

/** A cell of a table, as the file's own tags declare it. */
export interface TaggedCell {
  table: object;
  row: object;
  header: boolean;
}

interface Node {
  role?: string;
  id?: string;
  children?: Node[];
}

/**
 * The cell that each piece of marked content lies in. Word, LibreOffice and browsers tag their tables, which settles
 * where one cell ends and the next begins however close they stand. A table that only frames text is passed over.
 */
export async function taggedCells(page: PdfPage): Promise<Map<number, TaggedCell>> {
  const cells = new Map<number, TaggedCell>();
  const childrenOf = (node: Node, roles: RegExp): Node[] =>
    node.children?.filter(({ role }) => roles.test(role ?? "")) ?? [];

  function visit(node: Node, cell?: TaggedCell): void {
    const id = /_mc(\d+)$/.exec(node.id ?? "")?.[1];
    if (id && cell) cells.set(Number(id), cell);
    const rows =
      node.role === "Table"
        ? [node, ...childrenOf(node, /^T(?:Head|Body|Foot)$/)].flatMap((part) => childrenOf(part, /^TR$/))
        : [];
    if (!rows.some((row) => childrenOf(row, /^T[DH]$/).length > 1) || rows.some(holdsStructure)) {
      for (const child of node.children ?? []) visit(child, cell);
      return;
    }
    for (const row of rows) {
      for (const child of childrenOf(row, /^T[DH]$/)) visit(child, { table: node, row, header: child.role === "TH" });
    }
  }

  visit((await page.getStructTree().catch(() => undefined)) ?? {});
  return cells;
}

function holdsStructure({ role = "", children = [] }: Node): boolean {
  return /^(?:Table|H[12])$/.test(role) || children.some(holdsStructure);
}
