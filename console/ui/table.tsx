import type { ComponentChildren, VNode } from "preact";

interface Props<Item> {
  items: Item[];
  keyOf(item: Item): string;
  /** By heading. The first takes the spare width, and on a phone the others run on below it. */
  columns: Record<string, (item: Item) => ComponentChildren>;
}

export function Table<Item>({ items, keyOf, columns }: Props<Item>): VNode {
  return (
    <table class="table">
      <thead>
        <tr>
          {Object.keys(columns).map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item) => (
          <tr key={keyOf(item)}>
            {Object.entries(columns).map(([heading, cell]) => (
              <td key={heading}>{cell(item)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
