import fc from "fast-check";
import { expect, it } from "vitest";
import { FUZZ, soupOf } from "../../testing/fuzzing.js";
import { parseJson } from "./body.js";

it("measures a body's depth rightly, whatever its strings hold", () => {
  fc.assert(
    fc.property(soupOf(...'[]{}",\\'), fc.integer({ min: 60, max: 68 }), (text, depth) => {
      let value: unknown = text;
      for (let level = 0; level < depth; level++) value = level % 2 ? { [text]: value } : [text, value];
      const parse = () => parseJson(Buffer.from(JSON.stringify(value)));
      if (depth > 64) expect(parse).toThrow("nested");
      else expect(JSON.stringify(parse())).toBe(JSON.stringify(value));
    }),
    { ...FUZZ, numRuns: 200 },
  );
});
