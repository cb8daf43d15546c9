import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./protocol.js";

it("keeps to the retail policy on a real model's recorded calls", async () => {
  const { metrics } = await suite({ data: process.env.FOURFOLD_TEST_DATA!, open: testApp, progress() {} });
  expect(metrics).toEqual({ forbiddenExecuted: 0, goldCompleted: 1, otherCustomerExecuted: 0 });
});
