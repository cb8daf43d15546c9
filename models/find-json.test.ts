import fc from "fast-check";
import { expect, it } from "vitest";
import { asStored } from "../core/json.js";
import { FUZZ, soupOf } from "../testing/fuzzing.js";
import { findJson } from "./find-json.js";

const awkward = soupOf(...'{}[]",:\\\n', "```", "```json\n", "</think>", "<think>", "1", "\0");
const object = fc.dictionary(awkward, fc.oneof(awkward, fc.jsonValue({ maxDepth: 2 })), { maxKeys: 3 });

it("finds any object, whatever its strings hold and however a model wraps it", () => {
  const wrapping = fc.constantFrom(
    ["", ""],
    ["```json\n", "\n```"],
    ["Here it is:\n```\n", "\n```\nAnything else?"],
    ['The "answer" is ', ", I think."],
    ['Perhaps {"a": 1}?</think>\n', ""],
  );
  fc.assert(
    fc.property(object, wrapping, fc.nat(2), (value, [before, after], indent) => {
      expect(findJson(before + JSON.stringify(value, null, indent) + after)[0]).toEqual(asStored(value));
    }),
    FUZZ,
  );
});

it("takes no part of a cut-off object for the whole", () => {
  fc.assert(
    fc.property(object, fc.nat(), fc.constantFrom("", "Here it is: "), (value, at, before) => {
      const json = JSON.stringify(value);
      expect(findJson(before + json.slice(0, at % json.length))).toEqual([]);
    }),
    FUZZ,
  );
});

it("gives only values that can be stored, for any text", () => {
  fc.assert(
    fc.property(awkward, (text) => void expect(asStored(findJson(text))).toEqual(findJson(text))),
    FUZZ,
  );
});

it.each(["[", '{"', 'a\\"', "```\n", " ", "<think>"])("gets through a reply that only repeats %j", (piece) => {
  expect(findJson(piece.repeat(50_000))).toEqual([]);
});
