import { beforeAll, describe, expect, it } from "vitest";
import type { Evidence } from "../../../core/evidence.js";
import type { DocumentInput } from "../../../evidence/document.js";
import type { Fourfold } from "../../../runtime/fourfold.js";
import { testApp } from "../../../testing/app.js";
import { statementsOf } from "../statements.js";

type Given = string | Omit<DocumentInput, "id">;

let app: Fourfold;
let shelves = 0;
beforeAll(async () => {
  app = await testApp();
});

/** Gives a way to ask as a principal who may read these documents and no others. */
async function shelf(...documents: Given[]) {
  const roles = [`shelf${++shelves}`];
  const id = (at: number) => `${shelves}-${at}`;
  await app.ingest(
    documents.map((each, at) => ({ ...(typeof each === "string" ? { text: each } : each), id: id(at), roles })),
  );
  return (request: string) => app.ask(request, { principal: { id: "ana", roles } });
}

describe("what is quoted", () => {
  it("has no markup, while its citation is verbatim", async () => {
    const quote = "The cycle scheme lends [up to $900](https://intranet.example.com/29/5061) for a **new** bicycle.";
    const ask = await shelf(`# Bicycles\n\n${quote}`);
    expect(await ask("How much does the cycle scheme lend?")).toMatchObject({
      answer: "The cycle scheme lends up to $900 for a new bicycle.",
      claims: [{ kind: "quoted", citations: [{ quote }] }],
    });
  });

  it.each([
    "# Forklift rules\n\n## Allowed\n\n- Charge the forklift overnight.\n\n## Not allowed\n\n- Carry a passenger on the forklift.\n- Leave the key in.",
    "# Site\n\n## Not allowed\n\n### Indoors\n\n- Carry a passenger on the forklift.",
    "Allowed\n- Charge overnight\n\nNot allowed\n- Carry a passenger on the forklift",
    `Not allowed on any of our sites at any time:\n${"- Leave the key in the lock overnight.\n".repeat(14)}- Carry a passenger on the forklift.`,
  ])("stands under the heading that governs it: %#", async (text) => {
    const ask = await shelf(text);
    expect((await ask("Can I carry a passenger on the forklift?")).answer).toMatch(/^Not allowed.*Carry a passenger/s);
  });

  it("names no page or slide as its heading", () => {
    const headingsAt = (location: string) =>
      statementsOf({ kind: "passage", text: "It is late.", location } as Evidence)[0]?.headings;
    for (const location of ["Bay, page 2 (OCR)", "Bay, slide 3", "Bay, page 2, row 4"])
      expect(headingsAt(location)).toEqual(["Bay"]);
    expect(headingsAt("lines 3-40")).toEqual([]);
  });

  it("is an article's remedy, and not its account of the problem", async () => {
    const text = "PROBLEM\nBackups fail after an upgrade.\n\nRESOLUTION\nGrant write access. Then restart.";
    const ask = await shelf({ title: "Backups fail after an upgrade", text });
    expect((await ask("Backups fail after upgrade")).answer).toBe("RESOLUTION: Grant write access. Then restart.");
  });

  it("does not depend on the asker's words for their circumstances, nor on the route", async () => {
    const ask = await shelf(
      "# Leaving\n\n## Severance packages\n\nIf your employment is terminated, you may be eligible for a severance package. You will be offered 4 weeks of pay.",
      "# Studio\n\n## Desk allowance\n\nDuring your first year, you can expense up to $1,800 on a desk, a chair or other furniture for a home office.",
    );
    expect((await ask("How much severance do I get if I'm laid off?")).answer).toContain("4 weeks");
    expect((await ask("How much can I spend on my home office?")).answer).toContain("$1,800");
  });

  it("is not the figure for another kind of the same thing", async () => {
    const ask = await shelf("# Leave\n\n## Bereavement leave\n\nYou can take ten days of bereavement leave.");
    for (const kind of ["jury duty", "paternity"])
      expect(await ask(`How many days of ${kind} leave do I get?`)).toMatchObject({
        status: "abstained",
        passages: [{}],
      });
  });
});

it.each([
  ["How many units of @ blood does the store hold?", "The store holds % units of @ blood.", "O-", "O+"],
  ["What is the line limit for @ code?", "The line limit for @ code is % characters.", "C#", "C++"],
  ["How many dental visits does @ cover?", "@ covers % dental visits a year.", "Plan A", "Plan B"],
  ["how many dental visits does plan a cover", "@ is ours. It covers % dental visits a year.", "Plan A", "Plan B"],
  ["How much memory does version @ require?", "Version @ requires % GB of memory.", "1.2.3", "2.1.3"],
  ["How many disks has the host @?", "The host @ has % disks.", "10.0.1.4", "10.0.4.1"],
  ["How much does the @ licence cost?", "The @ licence costs % dollars a month.", "Team+", "Team"],
  ["How much does the @ licence cost?", "The @ licence costs % dollars a month.", "Team", "Team+"],
  ["What is the range of the XR500?", "The @ has a range of % km.", "XR-500", "XR-600"],
  ["What is the total of @?", "# @\n\nTotal: % dollars", "Invoice 1042", "Invoice 1041"],
])("takes no lookalike for an answer or a conflict: %s %s %s", async (question, rule, asked, other) => {
  const [request, right] = [question.replace("@", asked), rule.replace("@", asked).replace("%", "77")];
  const wrong = rule.replace("@", other).replace("%", "88");
  expect((await (await shelf(wrong))(request)).status).toBe("abstained");
  const result = await (await shelf(wrong, right))(request);
  expect(result).toMatchObject({ status: "completed", answer: expect.stringContaining("77"), conflicts: [] });
  expect(result.answer).not.toContain("88");
});

it("tells numbered siblings apart by their titles", async () => {
  const ask = await shelf(
    { title: "Invoice 1041", text: "Due date: 2026-03-04" },
    { title: "Invoice 1042", text: "Due date: 2026-04-19" },
  );
  expect(await ask("When is invoice 1042 due?")).toMatchObject({ answer: "Due date: 2026-04-19", conflicts: [] });
  expect((await ask("When is the invoice due?")).answer).toMatch(/1041: Due date: 2026-03-04.*1042: Due/s);
});

it.each([
  ["What is the return window?", "The return window is 30 days.", "Items may be returned within 14 days of delivery."],
  ["What is the return window?", "The return window is 30 days.", "In all of our shops the return window is 14 days."],
  ["Are dogs allowed in the office?", "Dogs are allowed in the office.", "Dogs are not allowed in the office."],
])("lets no copies of an old rule crowd out the new one: %s %s %s", async (request, old, current) => {
  const copies = Array.from({ length: 12 }, (_, at) => ({ text: `Bulletin ${at}. ${old}`, date: "2021-01-01" }));
  const ask = await shelf(...copies, {
    text: `We have thought long about what is best. ${current}`,
    date: "2025-06-01",
  });
  const { answer, certainty, runId } = await ask(request);
  expect(answer.slice(0, current.length)).toBe(current);
  expect(answer).toContain(old);
  expect(certainty.level).not.toBe("HIGH");
  expect(await app.replay(runId)).toMatchObject({ same: true });
});

it("takes two numbered files for editions of one rule, and shows their conflict", async () => {
  const roles = ["numbered"];
  await app.ingest(
    [12, 24].map((months, at) => ({ id: `points-${at}`, text: `Points expire after ${months} months.`, roles })),
  );
  expect((await app.ask("When do points expire?", { principal: { id: "ana", roles } })).conflicts).toHaveLength(1);
});
