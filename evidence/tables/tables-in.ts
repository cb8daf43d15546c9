import type { StoredDocument } from "../document.js";
import { numberIn } from "../location.js";
import { namedRowTables } from "./named-rows.js";
import { ruledTables } from "./ruled-rows.js";
import type { Table } from "./table.js";

/** The tables of a stored document, in order. They are read from its text, so nothing else need be stored or erased. */
export async function tablesIn(document: Pick<StoredDocument, "text" | "sections">): Promise<Table[]> {
  const tables = [...(await namedRowTables(document)), ...(await ruledTables(document))];
  const ordered = tables
    .filter(({ rows }) => rows.length > 0)
    .sort((a, b) => (a.rows[0]?.start ?? 0) - (b.rows[0]?.start ?? 0));
  return ordered.map((table, at) => ({
    ...table,
    mayBePart: mayGoOn(ordered[at - 1], table) || mayGoOn(table, ordered[at + 1]),
  }));
}

/** In a PDF, a footer or a wrapped line can break a table in two. The second part has the same names, or none. */
function mayGoOn(above: Table | undefined, below: Table | undefined): boolean {
  const [last, first] = [above?.rows.at(-1), below?.rows[0]].map((row) =>
    Number(/\bpage (\d+)/.exec(row?.location ?? "")?.[1]),
  );
  if (!above || !below || !(Number(first) - Number(last) <= 1)) return false;
  return below.columns.includes("Column 2") || (first !== last && below.columns.join() === above.columns.join());
}

/** Whether a passage may hold rows, which spares reading the document of one that cannot. */
export function mayHoldRows({ text, location = "" }: { text: string; location?: string }): boolean {
  return numberIn(location, "row") !== undefined || /\S\t\S|\|.*\n.*\||^\|/.test(text);
}
