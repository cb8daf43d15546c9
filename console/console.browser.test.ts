import { once } from "node:events";
import { readFile } from "node:fs/promises";
import type { AddressInfo } from "node:net";
import express from "express";
import type { Page } from "playwright-core";
import { describe, expect, test } from "vitest";
import { verifyReceipt } from "../index.js";
import { scriptedModel } from "../models/scripted.js";
import { servicesOf } from "../runtime/fourfold.js";
import { testApp } from "../testing/app.js";
import { ask, follow, press, sees, signIn, testBrowser, unfolded } from "../testing/browser.js";
import { afterFile } from "../testing/database.js";
import { alice, bob, carol, createDesk } from "../testing/desk.js";
import { fourPatterns, POLICY } from "../testing/four-patterns.js";
import { call, plan } from "../testing/scripted-planner.js";
import { keyFor, testServer } from "../testing/server.js";
import { ordering } from "../testing/tea-shop.js";

const world = fourPatterns();
const desk = createDesk();
const POINTS = ["Points expire after 12 months.", "Points expire after 24 months."];
const provider: { isDown: boolean; held?: Promise<void> } = { isDown: false };

const model = scriptedModel(async (request) => {
  if (provider.isDown) throw new Error("The provider is away.");
  const prompt = String(request.messages[0]?.content);
  const name = request.output?.name;
  if (name === "draft") await provider.held;
  if (name === "reading") {
    const orderId = /\b\d{4}\b/.exec(/<latest message[^>]*>([^<]*)/.exec(prompt)?.[1] ?? "")?.[0];
    if (prompt.includes("refund")) return { tasks: [ordering("refund_order", orderId ? { orderId } : {})] };
  }
  if (name === "plans") return { plans: [plan(call("launch")), plan(call("restock", { item: "sencha" }))] };
  if (name === "entailment") return { verdicts: [1, 2].map((claim) => ({ claim, reason: "", verdict: "supported" })) };
  if (name !== "draft" || !prompt.includes("do points expire")) return world.reply(request);
  const evidenceOf = (quote: string) =>
    prompt
      .split("<evidence ")
      .find((each) => each.includes(quote))
      ?.split(" ")[0];
  return {
    claims: POINTS.map((text) => ({ text, quotes: [{ evidence: evidenceOf(text), quote: text }] })),
  };
});
const app = await testApp({
  ...world.options,
  model,
  workflows: desk.workflows,
  worker: { attempts: 1 },
  triggers: [{ name: "parcel_lost", on: { topic: "parcels" }, workflow: "refund_order" }],
});
const returns = { id: "policies/returns.md", title: "Returns", text: `Keep the 🫖 box. ${POLICY} Postage is free.` };
await app.ingest([returns, ...POINTS.map((text, index) => ({ id: `points-${index}`, text }))]);

const { url, server } = await testServer(app);
const keys = {
  admin: await keyFor(app, { id: "root", roles: ["admin"] }),
  alice: await keyFor(app, alice),
  bob: await keyFor(app, bob),
  carol: await keyFor(app, carol),
  guest: await keyFor(app, { id: "guest", roles: [] }),
};
const open = await testBrowser();
const visit = (place: string, who: keyof typeof keys = "admin") => open(`${url}/#/${place}`, { key: keys[who] });
const region = (page: Page, name: string) => page.getByRole("region", { name });
const refund = (orderId: string, principal = alice) => app.execute("refund_order", { orderId }, { principal });

async function confirm(page: Page, name: string): Promise<void> {
  await press(page.getByRole("dialog"), name);
  await page.getByRole("dialog").waitFor({ state: "hidden" });
}

describe("access", () => {
  test("asks for a key, refuses a wrong one, keeps a right one over a reload, and forgets it on signing out", async () => {
    const page = await open(url, { key: "wrong" });
    await sees(page, "That key is wrong");
    await signIn(page, keys.alice);
    await sees(page.getByRole("banner"), "alice");
    await page.reload();
    await press(page, "Sign out");
    await sees(page, "Sign in");
    expect(await page.evaluate("JSON.stringify([sessionStorage, localStorage])")).not.toContain(keys.alice);
  });

  test("explains to a principal with no role what it cannot see or do", async () => {
    const { runId } = await refund("1001");
    const page = await visit(`runs/${runId}`, "guest");
    await sees(page, "no such run that you may see");
    for (const [link, explanation] of [
      ["Runs", "No runs yet"],
      ["Reviews", "only the reviews of your own runs"],
      ["Library", "Adding and removing them takes the role"],
      ["Triggers", "Triggers are for admins"],
      ["State", "Only admins can list the scopes"],
      ["Dead letters", "Dead letters are for admins"],
    ] as const) {
      await follow(page, link);
      await sees(page, explanation);
      expect(await page.getByRole("alert").count()).toBe(0);
    }
  });

  test("works under Express's prefix, even with no last slash", async () => {
    const host = express().use("/apps/ai", server.handler).listen(0, "127.0.0.1");
    await once(host, "listening");
    afterFile(() => host.close().closeAllConnections());
    const page = await open(`http://127.0.0.1:${(host.address() as AddressInfo).port}/apps/ai`, { key: keys.alice });
    await sees(await ask(page, "refund order 1002"), "Completed");
  });
});

describe("Ask", () => {
  test("lights up a sentence's quote in the version that was cited, by keyboard alone", async () => {
    const page = await visit("ask", "alice");
    const turn = await ask(page, world.requests.synthesizer);
    await sees(turn, "Completed", /certainty$/);
    expect(await turn.getByText("Evidence support").isVisible()).toBe(false);
    await sees(await unfolded(turn), "Synthesizer", "Evidence support", "Source reliability", "Consistency", "Recency");
    await app.ingest([{ ...returns, text: `Now changed. ${returns.text}` }]);

    const sentence = turn.getByRole("link", { name: "Items may be returned" });
    await sentence.press("Enter");
    expect(await page.locator("mark").textContent()).toBe(POLICY);
    expect(await page.locator(".excerpt").textContent()).toBe(returns.text);
    await sees(page.getByRole("complementary"), "Version 1", "has changed since");
    await page.keyboard.press("Escape");
    await sentence.and(page.locator(":focus")).waitFor();
    await page.getByRole("complementary").waitFor({ state: "detached" });

    await follow(page, "Library");
    await follow(page, "Stale answers");
    await sees(page.getByRole("table"), world.requests.synthesizer, "cited v1, now v2");
  });

  test("goes on in the conversation when input is missing, even after a reload", async () => {
    const page = await visit("ask", "alice");
    await sees(await ask(page, "refund an order"), "Needs input", "Still needed");
    await page.reload();
    await sees(page, "Still needed");
    await sees(await ask(page, "1003"), "Completed");
    expect(desk.effectsOn("1003")).toEqual(["refund"]);
  });

  test("shows the sides of a conflict abreast, and moves on when someone else decides its review", async () => {
    const page = await visit("ask", "alice");
    const turn = await ask(page, "When do points expire?", "synthesizer");
    await sees(turn, "Awaiting review");
    const sides = await region(page, "Sources disagree").getByRole("listitem").all();
    const [left, right] = await Promise.all(sides.map((side) => side.boundingBox()));
    expect([left!.y, left!.x < right!.x]).toEqual([right!.y, true]);

    const review = (await app.reviews()).items.find(({ kind }) => kind === "conflict");
    await app.decide(review!.id, { decision: "approve", principal: carol });
    await sees(turn, "Completed");
  });

  test("shows each part of a compound request as it runs, with its own route", async () => {
    let release = () => {};
    provider.held = new Promise((resolve) => {
      release = resolve;
    });
    const turn = await ask(await visit("ask", "alice"), "Refund order 1004. Also, what is the return window?");
    await sees(await unfolded(turn), "2 parts", "Executor", "Completed", "Synthesizer", /^draft$/).finally(release);
    await sees(turn, "Items may be returned", /model calls/);
  });

  test("lists one's own past conversations in any tab, goes on in one, and takes feedback beside the answer", async () => {
    const principal = { id: "regular", roles: ["admin"] };
    await app.ask("refund order 1010", { principal: bob, conversationId: "a/b" });
    const { runId } = await app.ask("refund order 1011", { principal, conversationId: "a/b" });
    const page = await open(url, { key: await keyFor(app, principal) });
    await sees(await ask(page, "refund order 1012"), "Completed");
    expect(await page.locator("textarea:focus").count()).toBe(1);
    const past = page.getByRole("list", { name: "Past conversations" });
    await sees(past, "1012");
    expect(await past.locator(".clamped").allTextContents()).toEqual(["refund order 1012", "refund order 1011"]);

    await follow(past, "1011");
    await sees(page.locator(".turn"), "refund order 1011");
    await press(page, "Right");
    await sees(page, "Saved as right");
    const saved = await servicesOf(app).db.query("select verdict from fourfold.feedback where run_id = $1", [runId]);
    expect(saved).toEqual([{ verdict: "right" }]);
    await sees(await ask(page, "refund order 1013"), "Completed");
    expect(await page.locator(".turn > h2").allTextContents()).toEqual(["refund order 1011", "refund order 1013"]);
    await press(page, "New conversation");
    await sees(page, "Answers you can check");
  });

  test("picks a run up again after a lost connection", async () => {
    const page = await visit("ask", "alice");
    await page.route("**/events*", (route) => route.abort());
    const turn = await ask(page, "refund order 1009");
    await sees(turn, "Reconnecting");
    await page.unrouteAll();
    await sees(turn, "Completed");
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("keeps a request whose reply was lost, and does not run it twice when it is sent again", async () => {
    const page = await visit("ask", "alice");
    await page.route("**/v1/ask", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await page.getByLabel("Your request").fill("refund order 1005");
    await press(page, "Send");
    await sees(page.getByRole("alert"), "cannot be reached");
    await press(page, "Send");
    await sees(page, "Completed");
    expect(desk.effectsOn("1005")).toEqual(["refund"]);
  });
});

describe("Run", () => {
  test("shows a workflow's steps as they arrive, and its checks and undos after a cancel", async () => {
    const page = await visit("library/workflows/slow", "alice");
    await page.getByLabel("orderId").fill("1006");
    await press(page, "Run");
    await sees(page, "Running", "Executor", "Calling wait");
    await follow(page, "Inspect the run");
    const drawn = () => region(page, "Path taken").locator("li :is(b, .badge)").allTextContents();
    await expect
      .poll(drawn, { timeout: 30_000 })
      .toEqual(["reserve", "Completed", "wait", "Running", "refund", "To come"]);
    await press(page, "Cancel the run");
    await confirm(page, "Cancel the run");

    await sees(region(page, "Steps"), "the arguments are valid", "made, and then undone");
    await sees(region(page, "Timeline"), "Undoing reserve");
    expect(await drawn()).toEqual(["reserve", "Undone", "wait", "Failed", "refund", "Not reached"]);
    await page.getByText("The engine's nodes").click();
    await page.getByRole("img", { name: /act, undo.*, end$/ }).waitFor();
    expect(desk.effectsOn("1006")).toEqual(["reserve", "undo reserve"]);
  });

  test("shows the votes and tokens, takes feedback, and gives a receipt that verifies", async () => {
    const { runId, reasoning } = await app.ask(world.requests.reasoner, { pattern: "reasoner" });
    const page = await visit(`runs/${runId}`);
    await sees(region(page, "Votes"), `${reasoning!.clusters[0]!.votes} votes`);
    await sees(region(page, "Timeline").getByRole("list"), /^[\d,]+ tokens$/, /^[\d.]+ m?s$/);

    await press(page, "Wrong");
    await page.getByLabel("What would a right answer say?").fill("19");
    await press(page, "Save the correction");
    await sees(page, "Your correction is saved");
    const { db, key } = servicesOf(app);
    const saved = await db.query("select verdict, answer from fourfold.feedback where run_id = $1", [runId]);
    expect(saved).toEqual([{ verdict: "wrong", answer: "19" }]);

    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download the receipt")]);
    expect(verifyReceipt(await readFile(await download.path(), "utf8"), [key.pem]).ok).toBe(true);
  });

  test("shows the planner's pruned branch with the reason", async () => {
    const { runId } = await app.ask(world.requests.planner, { pattern: "planner", goal: "restocked" });
    const tree = region(await visit(`runs/${runId}`), "Plans considered");
    await sees(tree.getByRole("listitem").filter({ hasText: "launch" }), "Pruned", "no tool named");
    await sees(tree.getByRole("listitem").filter({ hasText: "sencha" }), "Chosen");
  });

  test("marks a chain that verifies, and says so once its log has been changed", async () => {
    const { runId } = await refund("1007");
    const page = await visit(`runs/${runId}`);
    await sees(page, "Audit chain verifies");
    await servicesOf(app).db.transaction(async (tx) => {
      await tx.query("set local session_replication_role = replica");
      await tx.query("update fourfold.payloads set body = replace(body, '1007', '7001') where run_id = $1", [runId]);
    });
    await page.reload();
    await sees(page.getByRole("alert"), "Audit chain does not verify", "Entry 1:");
  });

  test("says that an erased run was erased", async () => {
    const { runId } = await refund("1008");
    await app.erase({ runId });
    await sees(await visit(`runs/${runId}`), "has been erased", "Audit chain verifies");
  });

  test("pages and filters the list", async () => {
    const principal = { id: "busy", roles: [] };
    await refund("9000", principal);
    for (let order = 0; order < 50; order++) await refund(`2-${order}`, principal);
    const page = await open(`${url}/#/runs`, { key: await keyFor(app, principal) });
    const rows = page.locator("tbody tr");
    await rows.nth(49).waitFor();
    expect(await rows.count()).toBe(50);
    await press(page, "Show more");
    await sees(rows.nth(50), "Awaiting review");
    await page.getByLabel("Status").selectOption("awaiting_review");
    await sees(rows.first(), "Awaiting review");
    expect(await rows.count()).toBe(1);
    await page.getByLabel("Pattern").selectOption("planner");
    await sees(page, "No run matches");
  });

  test("finds runs by their words, their person and their day", async () => {
    for (const id of ["dana", "eli"]) await app.ask("refund order 1777", { principal: { id, roles: [] } });
    const page = await visit("runs");
    const people = () => page.locator("tbody td:not(:first-child) a").allTextContents();
    await page.getByLabel("Search").fill("1777 REFUND");
    await press(page, "Find");
    await expect.poll(people, { timeout: 30_000 }).toEqual(["eli", "dana"]);
    await sees(page.getByRole("table"), /^[\d.]+ m?s$/);
    await follow(page, "dana");
    await expect.poll(people, { timeout: 30_000 }).toEqual(["dana"]);
    await page.getByLabel("To", { exact: true }).fill("2001-01-01");
    await press(page, "Find");
    await sees(page, "No run matches");
  });
});

describe("Reviews", () => {
  test("shows the exact action, moves an escalated review up, and acts once on a double click", async () => {
    await refund("9001");
    await refund("9002");
    const page = await visit("reviews", "carol");
    await follow(page, /9002/);
    await sees(region(page, "Exact action"), "Order id", /^9002$/);
    await sees(region(page, "Checks that it passed"), "the arguments are valid");
    await sees(region(page, "Why it waits"), "needs approval");
    await press(page, "Escalate");
    await sees(page.getByRole("list", { name: "most urgent first" }).getByRole("listitem").first(), "9002");

    await page.getByRole("button", { name: "Approve" }).dblclick();
    await sees(page.getByRole("article"), "Approved", "Completed.");
    expect(await page.getByRole("alert").count()).toBe(0);
    expect([desk.effectsOn("9001"), desk.effectsOn("9002")]).toEqual([[], ["refund"]]);
  });

  test("says who asked for what, and lets a reviewer mend a slip in their edit before it is called", async () => {
    const { review } = await app.ask("refund order 9005", { principal: alice });
    const page = await visit(`reviews/${review!.id}`, "carol");
    await sees(region(page, "What alice asked"), "refund order 9005");
    await press(page, "Edit the arguments");
    await page.getByLabel("Order id").fill("9999");
    await page.getByLabel("Order id").press("Enter");
    await page.route(
      "**/decision",
      (route) => route.continue({ postData: route.request().postData()?.replace("orderId", "order") }),
      { times: 1 },
    );
    await press(page, "Approve with changes");
    await sees(page.getByRole("alert"), "still open");
    await page.getByLabel("Order id").fill("9006");
    await press(page, "Approve with changes");
    await sees(region(page, "Approved with these instead"), "9006");
    expect(["9005", "9999", "9006"].map(desk.effectsOn)).toEqual([[], [], ["refund"]]);
  });

  test("lets a reviewer reject their own run with a note, but not approve it", async () => {
    const { review, runId } = await refund("9003", bob);
    const page = await visit(`reviews/${review!.id}`, "bob");
    expect(await page.getByRole("button", { name: "Approve" }).isDisabled()).toBe(true);
    await page.getByLabel("Note").fill("Wrong order.");
    await press(page, "Reject");
    await sees(page.getByRole("article"), "Why it waited");
    await follow(page, "Inspect the run");
    await sees(region(page, "Timeline"), "Rejected by bob: Wrong order.");
    expect([(await app.run(runId)).status, desk.effectsOn("9003")]).toEqual(["refused", []]);
  });

  test("tells a reviewer who comes second that it was already decided", async () => {
    const { review } = await refund("9004");
    const page = await visit(`reviews/${review!.id}`, "carol");
    await page.route("**/decision", async (route) => {
      await app.decide(review!.id, { decision: "reject" });
      await route.continue();
    });
    await press(page, "Approve");
    await sees(page.getByRole("article"), "already decided", "Why it waited");
  });
});

describe("Library", () => {
  test("uploads a document for a role, finds it, and removes it", async () => {
    const page = await visit("library");
    const file = { name: "kettles.md", mimeType: "text/markdown", buffer: Buffer.from("Descale kettles monthly.") };
    await page.getByLabel("Files").setInputFiles(file);
    await page.getByLabel("Roles that may read them").fill("support, repairs");
    await page.getByPlaceholder("product=kettle, region=eu").fill("product=kettle");
    await press(page, "Upload");
    const row = page.getByRole("row").filter({ hasText: "kettles.md" });
    await sees(row, "support", "repairs", "product=kettle");

    await page.getByLabel("Search the documents").fill("descale");
    await page.getByLabel("Only with these labels").fill("product=urn");
    await press(page, "Search");
    await sees(page, "No passage matches");
    await page.getByLabel("Only with these labels").fill("product=kettle");
    await press(page, "Search");
    await follow(page, "Descale kettles");
    expect(await page.locator("mark").textContent()).toBe("Descale kettles monthly.");
    await press(page, "Close the source");
    await press(row, "Remove");
    await confirm(page, "Remove");
    await row.waitFor({ state: "detached" });
    expect(await app.search("descale")).toEqual([]);
  });

  test("lists tools with their schemas, triggers and state, and redrives a dead letter", async () => {
    await app.state("shelf/top").set("sencha", { tins: 3 });
    await app.work();
    provider.isDown = true;
    const { runId } = await app.enqueue(world.requests.reasoner, { pattern: "reasoner" });
    await expect.poll(async () => (await app.deadLetters()).items, { timeout: 60_000 }).toMatchObject([{ runId }]);
    provider.isDown = false;

    const page = await visit("library/tools");
    const tool = page.getByRole("listitem").filter({ hasText: "Order more of an item" });
    await tool.getByText("Input schema").click();
    await sees(tool, "Writes, with undo", '"item"');
    await follow(page, "Triggers");
    await sees(page.getByRole("table"), "parcel_lost", "parcels");
    await follow(page, /^State$/);
    await follow(page, "shelf/top");
    await sees(page.getByRole("table"), '{"tins":3}');
    await follow(page, "Dead letters");
    await sees(page.getByRole("table"), "The provider is away");
    await press(page, "Redrive");
    await follow(page, "Follow the run");
    await sees(page, "Completed");
  });
});

describe("any page", () => {
  test("offers to try again when the server cannot be reached", async () => {
    const page = await visit("ask");
    await page.route("**/v1/runs", (route) => route.abort(), { times: 1 });
    await follow(page, "Runs");
    await press(page.getByRole("alert"), "Try again");
    await sees(page.getByRole("main"), /Started|No runs yet/);
  });

  test("follows the system's theme until the user picks the other", async () => {
    const page = await open(url, { key: keys.guest, colorScheme: "dark" });
    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const dark = await background();
    await press(page, "Switch between light and dark");
    await page.reload();
    await sees(page, "guest");
    expect(await background()).not.toBe(dark);
  });

  test("fits a phone, however long a word is", async () => {
    const long = `9${"x".repeat(300)}`;
    await app.ingest([{ id: long, text: long }]);
    const { runId, review } = await refund(long);
    const page = await open(url, { key: keys.admin, viewport: { width: 340, height: 700 } });
    for (const [place, text] of [
      [`runs/${runId}`, "Audit chain verifies"],
      ["runs", "Run refund_order"],
      [`reviews/${review!.id}`, "Exact action"],
      ["library", long],
      [`source/${long}`, "Version 1"],
      ["ask", "Answers you can check"],
    ] as const) {
      await page.goto(`${url}/#/${place}`);
      await sees(page, text);
      expect(await page.evaluate("document.documentElement.scrollWidth"), place).toBe(340);
    }
  });
});
