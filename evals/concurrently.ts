/** Maps the items, at most `limit` at a time, and keeps their order. */
export async function mapConcurrently<Item, Output>(
  items: readonly Item[],
  limit: number,
  map: (item: Item) => Promise<Output>,
): Promise<Output[]> {
  const outputs: Output[] = [];
  // A generator is closed when one loop over it throws, so the other loops take nothing more.
  const waiting = (function* () {
    yield* items.entries();
  })();
  const work = async (): Promise<void> => {
    for (const [at, item] of waiting) outputs[at] = await map(item);
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, work));
  return outputs;
}
