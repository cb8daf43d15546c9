import { join } from "node:path";
import { expect, it } from "vitest";
import { loadConfig } from "../../cli/load-config.js";
import { testApp } from "../../testing/app.js";
import { call, plan, scriptedPlanner } from "../../testing/scripted-planner.js";

// It needs python3, so it runs with the tests that need more than Node.
it("reserves stock through the Python server, and releases it when the rest cannot be had", async () => {
  const { tools } = await loadConfig({ config: join(import.meta.dirname, "fourfold.config.ts") });
  const lamps = call("reserve", { item: "lamp", quantity: 3 });
  const model = scriptedPlanner([
    { plans: [plan(lamps, call("reserve", { item: "chair", quantity: 1 }))], criteria: [{ tool: "reserve" }] },
    { obstacle: "No chair is in stock." },
    {
      plans: [plan(lamps, call("count_stock", { item: "lamp" }))],
      criteria: [{ tool: "count_stock", field: "available", shows: "1" }],
    },
  ]);
  const app = await testApp({ tools, model });
  const ask = (request: string) => app.ask(request, { pattern: "planner" });
  expect(await ask("Reserve 3 lamps and a chair")).toMatchObject({
    status: "rolled_back",
    error: { code: "tool_failed" },
  });
  expect((await ask("Reserve 3 lamps")).status).toBe("completed");
});
