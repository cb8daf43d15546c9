import { expect, test } from "vitest";
import { numberIn, withoutNumbers } from "./location.js";

test.each([
  ["Fees > Vans, page 3, row 2 (OCR)", "Fees > Vans", 3, 2],
  ["page 3", "", 3, undefined],
  ["Fees, slide 4, row 2", "Fees", undefined, 2],
  ["Fees, slide 4 > Speaker notes", "Fees > Speaker notes", undefined, undefined],
  ["lines 4-6", "", undefined, undefined],
  ["Form 7 > Part 2", "Form 7 > Part 2", undefined, undefined],
])("takes %s apart", (location, ...parts) => {
  expect([withoutNumbers(location), numberIn(location, "page"), numberIn(location, "row")]).toEqual(parts);
});
