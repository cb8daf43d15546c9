import { type Node, SyntaxKind } from "typescript/ast";
import { fieldsOf } from "./fields.js";
import { code, page, table, UNDESCRIBED } from "./markdown.js";
import { commentAbove, type Source } from "./source.js";

const ENVELOPE = ["type", "runId", "seq", "at"];

export function eventsPage(source: Source): string {
  const union = source.type("core/events.ts", "RunEvent");
  const events = (union.isUnionType() ? union.getTypes() : []).flatMap((event) => {
    const fields = fieldsOf(source, event);
    const tag = fields.find(({ name }) => name === "type");
    if (!tag) return [];
    const name = String(JSON.parse(source.checker.typeToString(tag.type)));
    return {
      name,
      meaning: meaningOf(tag.declaration),
      fields: fields.filter((each) => !ENVELOPE.includes(each.name)),
    };
  });
  const rows = [...new Set(events.map(({ name }) => name))].sort().map((name) => {
    const variants = events.filter((event) => event.name === name);
    const fields = variants.flatMap((event) => event.fields);
    const isAlways = (field: string): boolean =>
      fields.filter((each) => each.name === field && !each.optional).length === variants.length;
    return [
      code(name),
      [...new Set(fields.map((each) => code(each.name + (isAlways(each.name) ? "" : "?"))))].join(", "),
      [...new Set(variants.map(({ meaning }) => meaning))].join(" ").trim() || UNDESCRIBED,
    ];
  });
  return page(
    "Events",
    "A run's events are its audit log. `app.stream`, `app.events` and the HTTP streams give them as a `RunEvent`. Each has its `type` and `runId`, and each that is stored has `seq`, its place in the run, and `at`, its time.",
    table(["Type", "Further members", "Meaning"], rows),
  );
}

/** The comment above the interface, or above the member of a union, that declares this tag. */
function meaningOf(tag: Node): string {
  for (let node = tag.parent; node.kind !== SyntaxKind.SourceFile; node = node.parent) {
    if (commentAbove(node) || node.parent.kind === SyntaxKind.UnionType) return commentAbove(node);
  }
  return "";
}
