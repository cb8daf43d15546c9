import { expect, test } from "vitest";
import { testApp } from "../testing/app.js";
import { follow, press, sees, testBrowser } from "../testing/browser.js";
import { alice } from "../testing/desk.js";
import { keyFor, testServer } from "../testing/server.js";
import { workbench } from "../testing/workbench.js";

const { step, workflow, workflows, calls } = workbench();
const [whole, mailing] = [workflow(step("charge")), workflow(step("charge"), step("mail", { undo: undefined }))];
const app = await testApp({ workflows });
const { url } = await testServer(app);
const keys = {
  alice: await keyFor(app, alice),
  admin: await keyFor(app, { id: "root", roles: ["admin"] }),
  undoer: await keyFor(app, { id: "uma", roles: ["undoer"] }),
};
const open = await testBrowser();

test("says what cannot be undone, takes a reason, and leads from each run to the other", async () => {
  const first = await app.execute(mailing, {}, { principal: alice });
  const page = await open(`${url}/#/runs/${first.runId}`, { key: keys.admin });
  await press(page, "Undo the run");
  await sees(page.getByRole("dialog"), "Cannot be undone", "has no undo", "Will be undone");
  await press(page, "Undo the rest");
  await page.getByLabel("Reason").fill("<b>Charged twice</b>");
  expect(calls(first)).toEqual(["charge", "mail"]);
  await press(page, "Undo the rest");
  await sees(page, "The reason for this undo: <b>Charged twice</b>", "is undone in part");
  expect(calls(first)).toEqual(["charge", "mail", "undo charge"]);

  await follow(page, "Open the run that it undoes");
  await sees(page, "Open the undo");
  await press(page, "Undo the run");
  await sees(page.getByRole("dialog"), "Already undone", "There is nothing that can be undone.");
});

test("lets an undoer undo another's run by its link, and only tells the requester", async () => {
  const first = await app.execute(whole, {}, { principal: alice });
  const page = await open(`${url}/#/runs/${first.runId}`, { key: keys.undoer });
  await press(page, "Undo the run");
  await page.getByLabel("Reason").fill("The wrong card");
  await press(page, "Undo it");
  await sees(page, `Run ${first.runId} is undone.`);

  const hers = await open(`${url}/#/runs/${first.runId}`, { key: keys.alice });
  await sees(hers, "An undo of this run");
  expect([await hers.getByText("Undo the run").count(), calls(first)]).toEqual([0, ["charge", "undo charge"]]);
});
