import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { teaShop } from "../../testing/tea-shop.js";
import { renderReply, renderResult } from "./result.js";

const { workflows, shipped } = teaShop();
const app = await testApp({ workflows });

it("shows the operator a diagnosis that the reply leaves out, and keeps a refusal's from a chat", async () => {
  shipped.add("1042");
  const result = await app.ask("cancel order 1042");
  expect(renderResult(result)).toMatch(/^That order has already shipped.*Error +Step "cancel" did not meet the rule/s);
  expect(renderReply(result)).toBe(result.answer);
  expect(renderReply({ ...result, status: "failed" })).toContain('Error  Step "cancel"');
});
