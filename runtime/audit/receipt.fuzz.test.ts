import fc from "fast-check";
import { expect, it } from "vitest";
import { verifyReceipt } from "../../store/audit/receipt.js";
import { testApp } from "../../testing/app.js";
import { createDesk } from "../../testing/desk.js";
import { damaged, FUZZ } from "../../testing/fuzzing.js";
import { servicesOf } from "../fourfold.js";

it("refuses any damage to a receipt's text with a place, unless it still says the same", async () => {
  const app = await testApp({ workflows: createDesk().workflows });
  const text = JSON.stringify(await app.receipt((await app.execute("refund_order", { orderId: "1" })).runId));
  const keys = [servicesOf(app).key.pem];
  expect(verifyReceipt(text, keys).ok).toBe(true);
  fc.assert(
    fc.property(fc.oneof(damaged(Buffer.from(text)).map(String), fc.json()), (edited) => {
      const check = verifyReceipt(edited, keys);
      if (check.ok) expect(JSON.parse(edited)).toEqual(JSON.parse(text));
      else expect(check.problem).toMatchObject({ place: expect.any(String), message: expect.any(String) });
    }),
    FUZZ,
  );
});
