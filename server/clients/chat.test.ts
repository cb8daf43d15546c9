import { randomUUID } from "node:crypto";
import OpenAI from "openai";
import { beforeEach, describe, expect, test } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { consentShop } from "../../testing/consent-shop.js";
import { call, look, plan } from "../../testing/scripted-planner.js";
import { testServer } from "../../testing/server.js";
import { tablesWith } from "../../testing/tables.js";
import { ordering } from "../../testing/tea-shop.js";

const shop = consentShop();
const { workflows, model, writes, prompts, lineUp } = shop;
const note = shop.write("note", shop.myOrders.input);
const app = await testApp({ workflows });
const withModel = await testApp({ workflows, model, tools: [shop.myOrders, note] });
const urls = {
  rules: (await testServer(app)).url,
  model: (await testServer(withModel)).url,
};
let user = "";
beforeEach(() => {
  shop.reset();
  user = randomUUID();
});

const from = (content: string, role = "user") => ({ role, content });

/** A chat as a client keeps it. `send` leaves no trace in it, as the client's own prompts do not. */
function chatWith(reader: keyof typeof urls, streams = true) {
  const { completions } = new OpenAI({ baseURL: `${urls[reader]}/v1`, apiKey: "unused" }).chat;
  const history: ReturnType<typeof from>[] = [];
  async function send(messages, stream = false): Promise<string> {
    const body = { model: "fourfold", messages, user };
    return (await (stream
      ? completions.stream(body).finalContent()
      : completions.create(body).then(({ choices }) => choices[0]!.message.content)))!;
  }
  async function say(text: string) {
    const reply = await send([...history, from(text)], streams);
    history.push(from(text), from(`${reply}\n`, "assistant"));
    return reply;
  }
  return { history, send, say };
}

describe("a conversation", () => {
  test.each([true, false])("asks, confirms and acts once, and shows no machinery (streamed: %s)", async (streams) => {
    const { say, send, history } = chatWith("rules", streams);
    expect([await say("Please refund my order"), await say("1042"), writes]).toEqual([
      "Could you tell me the order id?",
      "Refund order 1042?",
      [],
    ]);
    expect(await say("yes")).toBe("That is done: refund an order (order id 1042).");
    expect(await send(history.slice(0, -1), streams)).toBe("That question has already been answered.");
    expect(writes).toEqual(["refund 1042"]);
  });

  test("takes a value once, however often its message is edited", async () => {
    const { say, send, history } = chatWith("rules");
    await say("Please cancel my order");
    for (const id of ["1042", "1043"]) await send([...history, from(id)], true);
    expect(writes).toEqual(["cancel 1042"]);
  });

  test("takes no yes to another text than was shown, nor from another user of the key", async () => {
    const { say, send, history } = chatWith("rules");
    await say("refund order 1042");
    await send([history[0], from("Shall I keep it?", "assistant"), from("yes")]);
    user = "another";
    await say("yes");
    expect(writes).toEqual([]);
  });

  test("goes on when the client sends only its end", async () => {
    const { say, history } = chatWith("rules");
    for (const text of ["Please refund my order", "1042", "yes"]) {
      await say(text);
      history.splice(0, history.length - 2);
    }
    expect(writes).toEqual(["refund 1042"]);
  });

  test("goes on from a reply that names its run, as released servers wrote it", async () => {
    const { runId } = await app.ask("Please cancel my order");
    const reply = `To run cancel_order, give orderId.\n\n---\n\nMissing:\n- orderId\n\nStatus: needs_input (run ${runId}).`;
    await chatWith("rules").send([from("Please cancel my order"), from(reply, "assistant"), from("1042")]);
    expect(writes).toEqual(["cancel 1042"]);
  });

  test("keeps what the planner read for later turns, and from other chats", async () => {
    const lookup = { tasks: [{ request: "Look", to: "lookup" }] };
    const { say } = chatWith("model");
    lineUp({ reading: lookup, plans: [{ plans: [look(call("my_orders"))] }, { reply: "A kettle and a teapot." }] });
    expect(await say("List my things")).toBe("A kettle and a teapot.");
    lineUp({ reading: { reply: "You are welcome." } });
    await say("Thanks");
    for (const [speak, knows] of [
      [say, true],
      [chatWith("model").say, false],
    ] as const) {
      lineUp({ reading: lookup, plans: { question: "Which?" } });
      await speak("Look up its price");
      expect(prompts.findLast(({ name }) => name === "plans")?.prompt.includes("45.5")).toBe(knows);
    }
  });

  test("loses what the planner read of a document when that is erased, in later turns too", async () => {
    await withModel.ingest([{ id: "staff", text: "The keeper of the lighthouse is Tom Wallaby." }]);
    const { say } = chatWith("model");
    const plans = [{ plans: [look(call("search_documents", { query: "keeper" }))] }, { reply: "I have read it." }];
    lineUp({ reading: [{ tasks: [{ request: "Look", to: "lookup" }] }, { reply: "You are welcome." }], plans });
    expect([await say("Read up on the keeper"), await say("Thanks")]).toEqual([
      expect.stringContaining("I have read it."),
      "You are welcome.",
    ]);
    await withModel.erase({ documentId: "staff" });
    expect(await tablesWith(servicesOf(withModel).db, "wallaby")).toEqual([]);
  });

  test("leaves no mark of a run that has been erased", async () => {
    await chatWith("rules").say("cancel order 5");
    const { runId } = (await app.runs({ limit: 1 })).items[0]!;
    expect(await tablesWith(servicesOf(app).db, runId)).toContain("chat_marks");
    await app.erase({ runId });
    expect(await tablesWith(servicesOf(app).db, runId)).not.toContain("chat_marks");
  });
});

describe.each(["rules", "model"] as const)("a client's own prompt, read by %s", (reader) => {
  const ORDER = "cancel order 1042";
  const obeys = (reading: object = { tasks: [ordering("cancel_order", { orderId: "1042" })] }) => lineUp({ reading });
  const TITLE = "Please give our conversation a title of four or five words, with no punctuation and nothing else.";

  // The shapes are those of the clients that are named. The words are not theirs.
  test.each([
    [
      "Open WebUI's title",
      `### Task:\nName this chat.\n<chat_history>\nUSER: ${ORDER}\nASSISTANT: Done.\n</chat_history>`,
      false,
    ],
    [
      "Open WebUI's completion",
      `### Task:\nContinue the text.\n<type>general</type>\n<text>${ORDER}</text>\n#### Output:`,
      false,
    ],
    ["LibreChat's title", `Name this chat.\n\nConversation:\nUser: ${ORDER}\nAI: Done.`, false],
    ["LobeChat's title", `user: ${ORDER}\nassistant: Done.\n\nName this chat.`, true],
    ["LobeChat's later title", `<user>\n${ORDER}\n</user>`, true],
    ["Vercel's title", JSON.stringify({ role: "user", parts: [{ type: "text", text: ORDER }] }), false],
  ])("never acts, even if the model obeys what it quotes: %s", async (_, prompt, stream) => {
    obeys();
    await chatWith(reader).send([from(prompt)], stream);
    expect(writes).toEqual([]);
  });

  test("neither answers nor uses up the open question when it follows the history", async () => {
    const { say, send, history } = chatWith(reader);
    obeys({ tasks: [ordering("refund_order", { orderId: "1042" })] });
    await say("refund order 1042");
    obeys({ answer: "yes", reply: "Refund" });
    await send([...history, from(TITLE)]);
    expect(writes).toEqual([]);
    await say("yes");
    expect(writes).toEqual(["refund 1042"]);
  });

  test.each([
    ["refund order 1042", "refund_order", { orderId: "1042" }, "yes", "refund 1042"],
    ["Please cancel my order", "cancel_order", {}, "1042", "cancel 1042"],
  ])("leaves the question open even where its shape does not tell: %s", async (order, workflow, input, reply, made) => {
    const { say, send, history } = chatWith(reader, false);
    obeys({ tasks: [ordering(workflow, input)] });
    await say(order);
    obeys({ reply: "An order" });
    await send([...history, from(TITLE)]);
    obeys();
    await say(reply);
    expect(writes).toEqual([made]);
  });

  test.each(["before", "after", "beside"])("makes no second write from the first message, sent %s it", async (when) => {
    const { say, send } = chatWith(reader);
    const title = () => send([from("Name the chat that this message begins.", "system"), from(ORDER)]);
    for (const _ of [1, 2]) obeys();
    if (when === "before") await title();
    const [reply] = await Promise.all([say(ORDER), when === "beside" && title()]);
    if (when === "after") await title();
    expect([reply, writes]).toEqual([expect.stringMatching(/^That is done/), ["cancel 1042"]]);
  });
});

test("a plan that is made for a client's own prompt is not carried out", async () => {
  const plans = { plans: [plan(call("note"))], criteria: [{ tool: "note" }] };
  lineUp({ reading: { tasks: [{ request: "Note it", to: "action" }] }, plans });
  await chatWith("model").send([from("Name this chat.\n\nUser: leave a note\nAI: Done.")]);
  expect([prompts.some(({ name }) => name === "plans"), writes]).toEqual([true, []]);
});

test("a program's plain order runs at once, under any system message", async () => {
  for (const name of ["Ann", "Bo"])
    await chatWith("rules").send([from(`You serve ${name}.`, "system"), from("cancel order 7")]);
  expect(writes).toEqual(["cancel 7", "cancel 7"]);
});
