import { type Filter, storedLabels } from "../../core/labels.js";

/** A filter as an SQL/JSON path, to be sent as a parameter. Null lets every document through. */
export function filterPath(filter: Filter | undefined): string | null {
  const tests = Object.entries(storedLabels(filter) ?? {}).map(([name, wanted]) => {
    // The path's lax mode looks inside a list, so one test serves a label of either shape.
    const any = [wanted].flat().map((value) => `$.${JSON.stringify(name)} == ${JSON.stringify(value)}`);
    return `(${any.join(" || ") || "1 == 0"})`;
  });
  return tests.length > 0 ? tests.join(" && ") : null;
}

/** SQL over a column `labels`. The statement's parameter of this number is a `filterPath`. */
export function hasLabels(parameter: number): string {
  return `($${parameter}::jsonpath is null or labels @@ $${parameter}::jsonpath)`;
}

/**
 * SQL that tests a passage's id, likewise. With `is true`, the subquery is run once and hashed: the planner cannot make
 * a join of it, which on stale statistics could read it again for every posting.
 */
export function passesFilter(passage: string, parameter: number, path: string | null): string {
  if (path === null) return `$${parameter}::jsonpath is null`;
  return `(${passage} in (
    select id from fourfold.passages
    where document_id = any(array(select id from fourfold.documents where labels @@ $${parameter}::jsonpath))
  )) is true`;
}
