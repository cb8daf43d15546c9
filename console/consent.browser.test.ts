import { beforeEach, expect, test } from "vitest";
import { testApp } from "../testing/app.js";
import { ask, follow, press, sees, testBrowser, unfolded } from "../testing/browser.js";
import { consentShop } from "../testing/consent-shop.js";
import { alice } from "../testing/desk.js";
import { call, look } from "../testing/scripted-planner.js";
import { keyFor, testServer } from "../testing/server.js";
import { ordering } from "../testing/tea-shop.js";

const { workflows, model, myOrders, writes, lineUp, reset } = consentShop();
const app = await testApp({ workflows, model, tools: [myOrders] });
await app.ingest([{ id: "orders", text: "What you have ordered is sent within two days." }]);
const { url } = await testServer(app);
const [key, admin] = [await keyFor(app, alice), await keyFor(app, { id: "root", roles: ["admin"] })];
const open = await testBrowser();
const refunds = (...ids: string[]) =>
  lineUp({ reading: { tasks: ids.map((orderId) => ordering("refund_order", { orderId })) } });
beforeEach(reset);

test("keeps a question where it was asked, and shows what a yes or no came to below it", async () => {
  const page = await open(url, { key });
  refunds("1042");
  const asked = await ask(page, "refund order 1042");
  await sees(await unfolded(asked), "Refund order 1042?", "waits for the requester's yes", "Cancel the run");
  expect(writes).toEqual([]);
  await asked.getByRole("button", { name: "Yes" }).dblclick();
  await sees(
    await unfolded(page.locator(".turn").nth(1)),
    "That is done: refund an order",
    "the requester agreed to this call",
  );
  await sees(asked, "Answered", "Refund order 1042?");

  refunds("1043");
  await sees(await ask(page, "refund order 1043"), "Refund order 1043?");
  await sees(await ask(page, "no"), "I will not do that");
  await page.reload();
  await sees(page, "Refund order 1042?", "That is done: refund an order", "Refund order 1043?", "I will not do that");
  await page.getByRole("region", { name: "Confirmation" }).waitFor({ state: "hidden" });
  expect([await page.locator(".turn").count(), writes]).toEqual([4, ["refund 1042"]]);
});

test("asks once about the parts of a compound request", async () => {
  const page = await open(url, { key });
  refunds("1", "2");
  const asked = await ask(page, "refund orders 1 and 2");
  await sees(asked, "Shall I go ahead?");
  await press(asked, "Yes");
  await sees(page.locator(".turn").nth(1), "(order id 1)", "(order id 2)");
  expect(writes).toEqual(["refund 1", "refund 2"]);
});

test("offers a waiting run's buttons to its requester alone, and leads from the turn to that run", async () => {
  const { runId } = await app.execute("refund_order", { orderId: "3" }, { principal: alice });
  const theirs = await open(`${url}/#/runs/${runId}`, { key: admin });
  await sees(theirs, "Only alice can answer this.");
  const page = await open(`${url}/#/runs/${runId}`, { key });
  await press(page, "Yes");
  for (const each of [page, theirs]) await sees(each, "Completed", "Agreed to by alice");

  await page.goto(`${url}/#/runs/${(await app.runs({ limit: 1 })).items[0]?.runId}`);
  await follow(page, "Open the run that asked");
  await sees(page, "Asked the requester: Refund order 3?");
});

test("shows the route and the path of the pattern that a request was handed to", async () => {
  const page = await open(url, { key });
  lineUp({
    draft: { elsewhere: "action" },
    reading: { tasks: [{ request: "List my orders", to: "lookup" }] },
    plans: [{ plans: [look(call("my_orders"))] }, { reply: "A kettle and a teapot." }],
  });
  const turn = await ask(page, "What have I ordered?");
  await sees(await unfolded(turn), "A kettle and a teapot.", /^Planner$/);
  await follow(turn, "Inspect the run");
  await sees(page, "Handed by the synthesizer to the planner");
  await sees(page.getByRole("region", { name: "Path taken" }), "my_orders");
  await page.getByText("The engine's nodes").click();
  await page.getByRole("img", { name: /^start, propose, .*answer, end$/ }).waitFor();
});
