import fc from "fast-check";
import { expect, it } from "vitest";
import { z } from "zod";
import { FUZZ, soupOf } from "../../../testing/fuzzing.js";
import { inputFields } from "../../../workflows/input-fields.js";
import { plainValues } from "./plain-input.js";

const schema = z.object({
  orderId: z.string(),
  amount: z.number(),
  email: z.email(),
  size: z.enum(["small", "large"]),
  itemIds: z.array(z.string()),
  reason: z.string(),
});
const words = "order|amount|items|reason|because|not|and|or|small|large|a@b.example|1042|A-17|1,250.50|7".split("|");

it("reads from any text only values of their fields' types that stand in the text", () => {
  const fields = inputFields(schema);
  const seen = new Set<string>();
  fc.assert(
    fc.property(soupOf(...words.map((word) => `${word} `), ...'$#:=,."-', "\n"), (text) => {
      const { input, ambiguous } = plainValues(fields, text, ["refund order 1042"]);
      const { amount, ...texts } = schema.extend({ email: z.string() }).partial().strict().parse(input);
      for (const value of Object.values(texts).flat()) expect(text).toContain(value);
      if (amount !== undefined) expect(text.replaceAll(",", "")).toContain(String(Math.abs(amount)).replace(/^0/, ""));
      expect(ambiguous.filter((name) => name in input)).toEqual([]);
      for (const name of Object.keys(input)) seen.add(name);
    }),
    FUZZ,
  );
  expect(seen).toEqual(new Set(Object.keys(schema.shape)));
});
