import type { StoredDocument } from "../document.js";
import { namedRowTables } from "./named-rows.js";
import { ruledTables } from "./ruled-rows.js";
import type { Table } from "./table.js";

/** The tables of a stored document, in order. They are read from its text, so nothing else need be stored or erased. */
export async function tablesIn(document: Pick<StoredDocument, "text" | "sections">): Promise<Table[]> {
  const tables = [...(await namedRowTables(document)), ...(await ruledTables(document))];
  return tables.filter(({ rows }) => rows.length > 0).sort((a, b) => (a.rows[0]?.start ?? 0) - (b.rows[0]?.start ?? 0));
}

/** Whether a passage may hold rows, which spares reading the document of one that cannot. */
export function mayHoldRows({ text, location = "" }: { text: string; location?: string }): boolean {
  return /\brow \d+$/.test(location) || /\S\t\S|\|.*\n.*\||^\|/.test(text);
}
