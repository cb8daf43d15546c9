import { expect, it } from "vitest";
import { readRows } from "../../data-sets.js";
import { callTool } from "./call-tool.js";
import { readShop, toCents } from "./shop.js";

const data = process.env.FOURFOLD_TEST_DATA!;

function parsed(content: string) {
  return /^(\{|-?[\d.]+$)/.test(content)
    ? JSON.parse(content, (_, value) => (typeof value === "number" ? toCents(value) : value))
    : content;
}

it("gives every recorded output of the original tools, and refuses what they refused", async () => {
  const start = await readShop(data);
  let compared = 0;
  for (const { id, user_id, messages } of await readRows(data, "tau-retail-conversations/conversations.jsonl")) {
    const shop = structuredClone(start);
    for (const [at, { role, name, content, tool_call_id }] of messages.entries()) {
      // Some recorded thoughts have arguments that are not JSON.
      if (role !== "tool" || name === "think") continue;
      const calls = messages.slice(0, at).flatMap((message) => message.tool_calls ?? []);
      const { arguments: args } = calls.findLast((call) => call.id === tool_call_id).function;
      const { output, error } = callTool(shop, user_id, { tool: name, args: JSON.parse(args) });
      expect
        .soft(error ? "refused" : output, `${id} ${name} ${args} ${error}`)
        .toEqual(content.startsWith("Error") ? "refused" : parsed(content));
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(700);
});
