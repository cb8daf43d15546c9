import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { scriptedModel } from "../models/scripted.js";
import { testApp } from "../testing/app.js";
import { ask, follow, press, sees, testBrowser, unfolded } from "../testing/browser.js";
import { afterFile } from "../testing/database.js";
import { createDesk } from "../testing/desk.js";
import { scriptedReasoner } from "../testing/scripted-reasoner.js";
import { testServer } from "../testing/server.js";

// Another origin, which notes whatever reaches it.
const fetched: unknown[] = [];
const outside = createServer(({ url }, response) => response.end(String(fetched.push(url)))).listen(0, "127.0.0.1");
await once(outside, "listening");
afterFile(() => outside.close());
const OUTSIDE = `http://127.0.0.1:${(outside.address() as AddressInfo).port}`;

const MARKUP =
  `<img class=planted src=${OUTSIDE}/a.png onerror=self.ran=1> <script class=planted>self.ran=1</script> ` +
  `![b](${OUTSIDE}/b.png) [c](javascript:self.ran=1) <a class=planted href=javascript:self.ran=1>d</a>`;
// A gap with a link or a figure of its own is not shown.
const GAP = "<img class=planted src=x onerror=self.ran=true>";
const QUOTE = "Oolong is steeped <b class=planted>briefly</b>.";

const reasoner = scriptedReasoner(() => ({ answer: MARKUP, steps: [MARKUP] }), {
  decompose: { kind: "open", relevant: [] },
  synthesis: MARKUP,
});
const model = scriptedModel(async (request) => {
  const quotes = [{ evidence: "e1", quote: QUOTE }];
  const replies: Record<string, unknown> = {
    draft: {
      claims: [
        { text: QUOTE, quotes },
        { text: `${MARKUP} 77`, quotes },
      ],
      gaps: [GAP],
    },
    repair: { claims: [] },
    entailment: { verdicts: [{ claim: 1, reason: "It says so.", verdict: "supported" }] },
  };
  return replies[request.output?.name ?? ""] ?? (await reasoner.generate(request)).text;
});
const app = await testApp({ model, workflows: createDesk().workflows });
const { url } = await testServer(app);
const open = await testBrowser();

async function expectOnlyText(page: Page): Promise<void> {
  expect(await page.locator(".planted, main img, body script, a[href^='javascript' i]").count()).toBe(0);
  expect(await page.evaluate("self.ran")).toBeUndefined();
  expect(fetched).toEqual([]);
}

test("markup in a document stays text: in the answer, the source, the list and a search", async () => {
  const text = `${QUOTE} Oolong likes ${MARKUP}`;
  await app.ingest([{ id: "../tea?#<i>", title: MARKUP, text, url: "javascript:self.ran=1" }]);
  const page = await open(url);
  const turn = await ask(page, "How is oolong steeped?", "synthesizer");
  await follow(turn, QUOTE);
  expect(await page.locator("mark").textContent()).toBe(QUOTE);
  await sees(page.getByRole("complementary"), text);
  await sees((await unfolded(turn)).getByRole("region", { name: "Removed claims" }), MARKUP);
  await sees(turn.getByRole("region", { name: "No evidence found" }), GAP);
  await expectOnlyText(page);

  await follow(page, "Library");
  await sees(page.getByRole("table"), MARKUP, "../tea?#<i>");
  await page.getByLabel("Search the documents").fill("oolong");
  await press(page, "Search");
  await sees(page.getByRole("list", { name: "Passages" }), "Oolong is steeped");
  await expectOnlyText(page);
});

test("an answer is formatted, and a cited sentence opens its source from inside a list or a table", async () => {
  const [first, second] = ["Sencha is steeped for one minute.", "Assam is steeped for four minutes."];
  await app.ingest([{ id: "steeping", text: `${first} ${second}` }]);
  const cite = (text: string, start: number) => ({
    text,
    citations: [{ documentId: "steeping", version: 1, start, end: start + text.length, quote: text }],
  });
  const answer = `## Times\n\n- ${first}\n- **Never** boil it. ${MARKUP}\n\n| Tea | Advice |\n|---|---|\n| Assam | ${second} |`;
  const { runId } = await app.execute("refund_order", { orderId: "1" });
  const page = await open(url);
  // The checks would take the markup out of a real answer, and the console must not rest on that.
  await page.route("**/events*", async (route) => {
    const body = (await (await route.fetch()).text()).replace(/(?<=^data: ).*"run\.ended".*$/m, (data) => {
      const event = JSON.parse(data);
      const claims = [cite(first, 0), cite(second, first.length + 1)].map((claim) => ({
        ...event.result.claims[0],
        ...claim,
      }));
      return JSON.stringify({ ...event, result: { ...event.result, answer, claims } });
    });
    await route.fulfill({ body, contentType: "text/event-stream" });
  });
  await page.goto(`${url}/#/runs/${runId}`);
  for (const [within, sentence] of [
    ["li", first],
    ["td", second],
  ] as const) {
    await follow(page.locator(`.answer ${within}`), sentence);
    await sees(page.locator("mark"), sentence);
  }
  expect(await page.locator(".answer :is(h3, strong, th, sup)").allTextContents()).toEqual([
    "Times",
    "1",
    "Never",
    "Tea",
    "Advice",
    "2",
  ]);
  await sees(page.locator(".answer li"), MARKUP);
  await expectOnlyText(page);
});

test("markup in a file's name stays text, whether the file is stored or refused", async () => {
  const name = "<img class=planted src=x onerror=self.ran=1>";
  const page = await open(`${url}/#/library`);
  await page.getByLabel("Files").setInputFiles([
    { name: `${name}.txt`, mimeType: "text/plain", buffer: Buffer.from("Cups are washed by hand.") },
    { name: `${name}.pdf`, mimeType: "application/pdf", buffer: Buffer.from([0, 1, 2, 3]) },
  ]);
  await press(page, "Upload");
  await sees(page.getByRole("table"), `${name}.txt`);
  await sees(page.getByRole("alert"), `${name}.pdf`);
  await expectOnlyText(page);
});

test("markup in a request and in a model's reply stays text, and fetches no image", async () => {
  const page = await open(url);
  const turn = await ask(page, `Is this wise? ${MARKUP}`, "reasoner");
  await sees(turn, "Completed", `Is this wise? ${MARKUP}`);
  expect(await turn.locator(".answer").textContent()).toContain(MARKUP);
  await expectOnlyText(page);

  await follow(await unfolded(turn), "Inspect the run");
  await sees(page.getByRole("region", { name: "Reasoning" }), MARKUP);
  await expectOnlyText(page);
  await follow(page, "Runs");
  await sees(page.getByRole("table"), MARKUP);
  await expectOnlyText(page);
});

test("a review shows markup in its arguments as text, and spells out characters that would hide or reorder them", async () => {
  const { review } = await app.execute("refund_order", { orderId: `9\u202e10\u200b ${MARKUP}` });
  const page = await open(`${url}/#/reviews/${review!.id}`);
  await sees(page.getByRole("region", { name: "Exact action" }), `9\\u202e10\\u200b ${MARKUP}`);
  await expectOnlyText(page);
});

test("the policy would stop markup, inline style and an outside image even if the console let one through", async () => {
  const page = await open(url);
  await expect(page.evaluate("document.body.innerHTML = '<b>bold</b>'")).rejects.toThrow("TrustedHTML");
  const violated = (code: string) =>
    page.evaluate(`new Promise((resolve) => {
      document.addEventListener("securitypolicyviolation", (event) => {
        if (event.effectiveDirective !== "require-trusted-types-for") resolve(event.effectiveDirective);
      });
      ${code};
    })`);
  expect(await violated(`new Image().src = "${OUTSIDE}/c.png"`)).toBe("img-src");
  expect(await violated(`document.body.setAttribute("style", "color: red")`)).toBe("style-src-attr");
  expect(fetched).toEqual([]);
  await page.close();
  expect(page.faults.splice(0)).not.toEqual([]);
});
