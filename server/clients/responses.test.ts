import { createOpenAI } from "@ai-sdk/openai";
import { generateText, streamText } from "ai";
import OpenAI from "openai";
import { beforeEach, expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { alice, bob } from "../../testing/desk.js";
import { keyFor, testServer } from "../../testing/server.js";
import { teaShop } from "../../testing/tea-shop.js";

const shop = teaShop();
const app = await testApp({ workflows: shop.workflows });
const { url } = await testServer(app);
await app.ingest([{ id: "returns", text: "The return window is 30 days.", url: "https://shop.example/returns" }]);
const settings = { baseURL: `${url}/v1`, apiKey: await keyFor(app, alice) };
const { responses } = new OpenAI(settings);
const aiModel = createOpenAI(settings)("fourfold");
const model = "fourfold";
beforeEach(shop.reset);

it("answers the AI SDK at its defaults, whole and streamed, with the source", async () => {
  const prompt = "What is the return window?";
  const { text, sources } = await generateText({ model: aiModel, prompt });
  expect([text, sources]).toMatchObject([
    expect.stringContaining("30 days"),
    [{ url: "https://shop.example/returns" }],
  ]);
  expect(await streamText({ model: aiModel, prompt }).text).toBe(text);
});

it("takes a yes after a reply that the AI SDK sends back only as a reference", async () => {
  const order = { role: "user", content: "cancel order 1042 if you can" } as const;
  const asked = await generateText({ model: aiModel, messages: [order] });
  await generateText({
    model: aiModel,
    messages: [order, ...asked.response.messages, { role: "user", content: "yes" }],
  });
  expect(shop.writes).toEqual(["cancel 1042"]);
});

it("goes on from a previous response, for its own principal alone", async () => {
  const first = await responses.create({ model, input: "Please cancel my order" });
  const asked = await responses
    .stream({ model, input: "It's 1043, I think", previous_response_id: first.id })
    .finalResponse();
  const yes = { model, input: "yes", previous_response_id: asked.id };
  const stranger = new OpenAI({ ...settings, apiKey: await keyFor(app, bob) });
  await expect(stranger.responses.create(yes)).rejects.toMatchObject({ status: 404 });
  expect([(await responses.create(yes)).output_text, shop.writes]).toEqual([
    expect.stringContaining("done"),
    ["cancel 1043"],
  ]);
});

it("gives no earlier response to a principal who has lost a role that it drew on", async () => {
  await app.ingest([{ id: "bonus", text: "The bonus budget is 773105 dollars.", roles: ["hr"] }]);
  const before = new OpenAI({ ...settings, apiKey: await keyFor(app, { ...alice, roles: [...alice.roles, "hr"] }) });
  const first = await before.responses.create({ model, input: "What is the bonus budget?" });
  expect(first.output_text).toContain("773105");
  const thanks = { role: "user", content: "Thanks" } as const;
  for (const next of [
    { model, input: [thanks], previous_response_id: first.id },
    { model, input: [{ type: "item_reference" as const, id: first.output[0].id }, thanks] },
  ]) {
    await expect(responses.create(next)).rejects.toMatchObject({ status: 403 });
    await before.responses.create(next);
  }
});

it("refuses what it cannot honour, by name", async () => {
  await expect(responses.create({ model, input: "Hi", text: { format: { type: "json_object" } } })).rejects.toThrow(
    "/v1/ask",
  );
  const content = [{ type: "input_image", image_url: "data:,", detail: "auto" }];
  await expect(responses.create({ model, input: [{ role: "user", content }] })).rejects.toThrow("of text");
});
