import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import type { Result } from "../../core/result.js";
import { CONFIDENT_MATCH } from "../../core/route.js";
import { scriptedModel } from "../../models/scripted.js";
import { submit } from "../../runtime/api/requests.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { askSubmission } from "../../runtime/submission.js";
import { testApp } from "../../testing/app.js";
import { fail, workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../../workflows/workflow.js";

const { step, calls } = workbench();
const refund = defineWorkflow({
  name: "refund_order",
  description: "Refund an order",
  examples: ["refund order 1042", "give the money back for order 7"],
  input: z.object({ orderId: z.string().regex(/^\d+$/), amount: z.number().positive().optional() }),
  steps: [step("refund")],
  answer: fail,
});
const lock = defineWorkflow({
  name: "lock_account",
  description: "Lock a user's account",
  examples: ["lock the account of user u7"],
  roles: ["security"],
  input: z.object({ userId: z.string(), reason: z.string() }),
  steps: [step("lock")],
  answer: ({ input }) => `Locked ${input.userId}.`,
});
const publish = defineWorkflow({
  name: "publish_report",
  description: "Publish a report",
  input: z.object({ title: z.string(), attachments: z.boolean().optional() }),
  steps: [step("publish")],
});
const argsOf = (result: Result): unknown => result.steps[0]?.args;

describe("with no model", () => {
  let app: Fourfold;
  beforeAll(async () => {
    app = await testApp({ workflows: [refund, lock, publish] });
  });
  const reply = ({ conversationId }: Result, text: string): Promise<Result> => app.ask(text, { conversationId });
  const unsure = async (request: string): Promise<Result> => {
    const services = servicesOf(app);
    const route = {
      pattern: "executor",
      workflow: refund.name,
      confidence: CONFIDENT_MATCH - 0.1,
      reason: "",
    } as const;
    return (await submit(services, { task: { ...askSubmission(services.settings, request).task, route } })).result;
  };

  it("fills the input from the text, and answers plainly when the workflow's wording throws", async () => {
    const result = await app.ask("Please refund order #1042");
    expect([result.status, argsOf(result)]).toEqual(["completed", { orderId: "1042" }]);
    expect(result.answer).toBe("That is done: refund an order (order id 1042).");
  });

  it.each(["What is the refund policy?", "Don't refund order 7"])("makes no refund for %s", async (request) => {
    expect(calls(await app.ask(request))).toEqual([]);
    expect(calls(await app.ask(request, { pattern: "executor" }))).toEqual([]);
  });

  it("waits for a yes when the order speaks of an optional field that got no value", async () => {
    const asked = await app.ask('Publish the report "Sales" with its attachments');
    expect([asked.status, calls(asked)]).toEqual(["needs_input", []]);
    expect(asked.confirmation?.calls).toMatchObject([{ args: { title: "Sales" } }]);
    for (const plain of ['Publish the report "Sales"', 'Publish the report "Lost attachments"']) {
      expect((await app.ask(plain)).status).toBe("completed");
    }
  });

  it("asks for what is missing, and goes on from each answer", async () => {
    const first = await app.ask("lock the account");
    expect(first).toMatchObject({
      status: "needs_input",
      gaps: ["userId", "reason"],
      error: { code: "missing_input" },
    });
    const result = await reply(await reply(first, "user u9"), "stolen laptop");
    expect([result.answer, argsOf(result)]).toEqual(["Locked u9.", { userId: "u9", reason: "stolen laptop" }]);
  });

  it("asks which of two values is meant", async () => {
    const first = await app.ask("refund order 7 or 8");
    expect([first.status, first.error?.code, calls(first)]).toEqual(["needs_input", "ambiguous_input", []]);
    expect(argsOf(await reply(first, "8"))).toEqual({ orderId: "8" });
  });

  it("asks again for a value that the schema refuses", async () => {
    const first = await app.ask("refund order 7, amount -5");
    expect(first).toMatchObject({ status: "needs_input", gaps: ["amount"] });
    expect((await reply(first, "yes")).status).toBe("needs_input");
    expect(argsOf(await reply(first, "5"))).toEqual({ orderId: "7", amount: 5 });
  });

  it("asks before it would ignore a sum of money", async () => {
    const first = await app.ask("lock the account of user u7 over $20, reason: fraud");
    expect([first.status, calls(first)]).toEqual(["needs_input", []]);
    expect(first.answer).toContain("$20");
    expect((await reply(first, "yes")).status).toBe("completed");
    expect((await app.ask("lock the account of user u7, reason: a $20 fraud")).status).toBe("completed");
  });

  it("starts an uncertain match only after a yes", async () => {
    const first = await unsure("something about order 7");
    expect([first.status, first.error?.code, calls(first)]).toEqual(["needs_input", "uncertain_match", []]);
    expect(argsOf(await reply(first, "Yes, please"))).toEqual({ orderId: "7" });
    for (const text of ["no", "yes, wait", "never mind"]) {
      const result = await reply(await unsure("something about order 7"), text);
      expect([result.status, calls(result)]).toEqual(["cancelled", []]);
    }
  });

  it("keeps invalid input to execute from every tool", async () => {
    const [absent, wrong] = [await app.execute(refund.name), await app.execute(refund.name, { orderId: 7 })];
    expect([absent.status, absent.gaps, wrong.status, wrong.error?.code]).toEqual([
      "needs_input",
      ["orderId"],
      "refused",
      "invalid_input",
    ]);
    expect([...calls(absent), ...calls(wrong)]).toEqual([]);
  });

  it("lists only the workflows that the principal may use when none matches", async () => {
    const { answer } = await app.ask("paint the fence", { pattern: "executor", principal: { id: "ann", roles: [] } });
    expect(answer).toContain(refund.description);
    expect(answer).not.toContain(lock.description);
  });

  it("hands an audited action with no workflow to a person", async () => {
    const { review } = await app.ask("delete the staging database", { audit: true });
    expect((await app.review(review!.id)).kind).toBe("manual");
    expect((await app.decide(review!.id, { decision: "reject" })).status).toBe("refused");
  });
});

describe("with a model", () => {
  let app: Fourfold;
  let propose: () => object;
  beforeAll(async () => {
    app = await testApp({
      workflows: [refund],
      model: scriptedModel(() => ({
        tasks: [{ request: "", to: "workflow", workflow: refund.name, plain: true, ...propose() }],
      })),
    });
  });
  const ask = (request: string, input: object): Promise<Result> => {
    propose = () => ({ input });
    return app.ask(request, { pattern: "executor" });
  };

  it("takes values that plain reading would miss", async () => {
    expect(argsOf(await ask("refund order 7, twenty bucks", { orderId: "7", amount: 20 }))).toEqual({
      orderId: "7",
      amount: 20,
    });
  });

  it("asks before it uses a value that the request does not hold", async () => {
    const asked = await ask("refund order 1042", { orderId: "104", amount: 500 });
    expect([asked.confirmation?.text, calls(asked)]).toEqual([expect.stringContaining("order id 104, amount 500"), []]);
    expect((await ask("refund my order", { orderId: "1" })).status).toBe("needs_input");
  });

  it("does not let the model choose between two orders", async () => {
    expect((await ask("refund order 7 or 8", { orderId: "7" })).status).toBe("needs_input");
  });

  it("reads the text plainly when the model fails", async () => {
    propose = fail;
    expect((await app.ask("refund my order", { pattern: "executor" })).route.reason).toContain("The service is down");
    expect(argsOf(await app.ask("refund order 7", { pattern: "executor" }))).toEqual({ orderId: "7" });
  });
});
