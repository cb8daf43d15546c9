import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { ROOT, runCli } from "../../testing/cli.js";
import { openFresh } from "../../testing/database.js";
import { call, look, plan } from "../../testing/scripted-planner.js";
import { teaShop } from "../../testing/tea-shop.js";
import config from "./fourfold.config.js";

it("holds a conversation in `fourfold chat` with no model", async () => {
  const talk = [
    ["How long does a refund take?", /within 5 working days\.\nSources +orders\.md/],
    ["Please cancel my order", /order id/],
    ["1042", "Shall I cancel order 1042 (kettle) and refund 45 dollars?"],
    ["yes", "Order 1042 is cancelled"],
    ["cancel order 1041", "order 1041 has already been shipped"],
    ["cancel order 1044", "I cannot find order 1044 in your account."],
    ["cancel order 1043", "Shall I cancel order 1043"],
    ["no", "I will not"],
    ["show my orders", /1042, kettle: cancelled\n.*1043, teapot: packing$/],
  ] as const;
  const { stdout, status } = await runCli(["chat", "--as", "ann", "--docs", "policies"], {
    cwd: `${ROOT}examples/customer-service`,
    env: { FOURFOLD_DATABASE: (await openFresh()).location },
    input: talk.map(([said]) => `${said}\n\n`).join(""),
  });
  const replies = stdout.trim().split("\n\n");
  expect([status, replies.length]).toEqual([0, talk.length]);
  for (const [at, [, reply]] of talk.entries()) expect(replies[at]).toMatch(reply);
});

it("finds an order by its item with a model, and cancels it only after a yes", async () => {
  const { model, lineUp, prompts } = teaShop();
  const app = await testApp({ ...config, model });
  const options = { principal: { id: "bo", roles: [] }, conversationId: "c" };
  lineUp({
    reading: { tasks: [{ request: "Cancel my tea set", to: "action" }] },
    plans: [{ plans: [look(call("my_orders"))] }, { plans: [plan(call("cancel_order", { orderId: "1044" }))] }],
  });
  const listed = async () => (await app.execute("list_orders", {}, { principal: options.principal })).answer;
  const asked = await app.ask("I don't want the tea set after all", options);
  expect(asked.answer).toBe("Shall I cancel order 1044 (tea set) and refund 80 dollars?");
  expect(await listed()).toBe("- Order 1044, tea set: packing");
  await app.ask("yes", options);
  expect(await listed()).toBe("- Order 1044, tea set: cancelled");
  expect(prompts.filter(({ prompt }) => prompt.includes("Elm Row"))).toEqual([]);
});
