import fc from "fast-check";

export const FUZZ = { seed: 1, numRuns: 500 };

/** A parser's own tokens in any order, with some arbitrary Unicode between them. */
export function soupOf(...tokens: string[]): fc.Arbitrary<string> {
  const piece = fc.oneof(
    { arbitrary: fc.constantFrom(...tokens), weight: 12 },
    { arbitrary: fc.string({ unit: "binary", maxLength: 2 }), weight: 1 },
  );
  return fc.array(piece, { maxLength: 24, size: "max" }).map((pieces) => pieces.join(""));
}

/** Sound bytes with one stretch replaced, dropped or added, or with their end cut off. */
export function damaged(sound: Uint8Array): fc.Arbitrary<Buffer> {
  const dropped = fc.constantFrom(0, 1, 1, 2, 16, sound.length);
  const added = fc.oneof(
    fc.uint8Array({ maxLength: 2 }),
    soupOf(...'{}[]",:\\\n 01-e').map((text) => Buffer.from(text.slice(0, 3))),
  );
  return fc
    .tuple(fc.noBias(fc.nat(sound.length)), dropped, added)
    .map(([at, drop, add]) => Buffer.concat([sound.subarray(0, at), add, sound.subarray(at + drop)]))
    .filter((bytes) => !bytes.equals(sound));
}
