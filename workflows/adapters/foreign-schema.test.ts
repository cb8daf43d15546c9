import { expect, it } from "vitest";
import { z } from "zod";
import { foreignSchema } from "./foreign-schema.js";

const holding = (field: object) =>
  foreignSchema({ type: "object", properties: { pattern: field }, required: ["pattern"] });

it.each([
  [{ pattern: "^\\p{L}+$" }, "Zoë"],
  [{ pattern: "^[😀-😎]$" }, "😃"],
  [{ format: "uri-reference" }, "../guide#top"],
  [{ format: "uri" }, "urn:isbn:0451450523"],
  [{ format: "uuid" }, "12345678-1234-1234-1234-123456789012"],
  [{ format: "time" }, "09:30:00+01:00"],
  [{ format: "date-time" }, "2027-01-05T09:30:00+01:00"],
])("takes what is valid under %j", (keywords, value) => {
  const schema = holding({ type: "array", items: { type: "string", ...keywords } });
  expect(schema.parse({ pattern: [value] })).toEqual({ pattern: [value] });
  expect(schema.safeParse({ pattern: [7] }).success).toBe(false);
});

it("still checks what Zod reads rightly, and shows the model the rest", () => {
  expect(holding({ type: "string", pattern: "^a$" }).safeParse({ pattern: "b" }).success).toBe(false);
  expect(JSON.stringify(z.toJSONSchema(holding({ type: "string", format: "uri-reference" })))).toContain(
    "uri-reference",
  );
});
