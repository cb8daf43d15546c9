import { expect, it } from "vitest";
import { upToLastItem } from "./partial-json.js";

it.each([
  ['{"a":[{"b":[{"c":1}],"d":"half a sen', undefined],
  ['{"a":[{"b":"}]\\"}"},{"b":"x', '{"a":[{"b":"}]\\"}"}]}'],
  ['```json\n{"a":[],"b":[{"c":1},{"c":2}],"d":nu', '{"a":[],"b":[{"c":1},{"c":2}]}'],
  ['<think>{"a":[{"b":1}', undefined],
  ['<think>{"a":[{"b":1}]}</think>{"a":[{"b":2}', '{"a":[{"b":2}]}'],
  ['Perhaps {"a":[{"b":1}', undefined],
])("gives only the whole items of %s", (reply, whole) => {
  expect(upToLastItem(reply)).toBe(whole);
});
