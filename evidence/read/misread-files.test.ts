import { expect, test } from "vitest";
import { testApp } from "../../testing/app.js";
import { sample, shown } from "../../testing/files.js";

test.each<[string, string[], RegExp?]>([
  ["docx-checkboxes.docx", ["☐ The tenant may sublet the workshop.", "☒ The tenant may put up a sign."]],
  [
    "docx-key-value-table.docx",
    ["Policy owner: Ines Halloran", "Approved by: Tobias Wrenn", "Applies to: Warehouse staff"],
  ],
  [
    "docx-list-numbers.docx",
    ["1. Close the gas valve.", "2. Open the vents.", "Wait until the smell has gone.", "3. Call the duty engineer."],
  ],
  ["html-struck-and-hidden.html", ["# Plans", "The Heron plan costs $59 a month."], /has hidden text/],
  ["pdf-filled-form.pdf", ["# Van hire form", "Driver name: Odile Marsh", "Van deposit: $350"]],
  [
    "pdf-table-columns.pdf",
    [
      "# Courier fees",
      "Depot: Arnwick; Weekday fee: $40; Saturday fee: $55; Sunday fee: $70",
      "Depot: Belmouth; Weekday fee: $42; Sunday fee: $75",
      "Depot: Corvale; Weekday fee: $38; Saturday fee: $50; Sunday fee: $66",
    ],
  ],
  [
    "pdf-table-drawn-by-column.pdf",
    [
      "# Suppliers",
      "Supplier: Quillon Paper; Town: Dunmere; Lead time: 4 days",
      "Supplier: Harrow Inks; Town: Eastwold; Lead time: 9 days",
      "Supplier: Tamsin Glue; Town: Farrowby; Lead time: 21 days",
    ],
  ],
  [
    "xlsx-formula-no-value.xlsx",
    ["## Budget", "Line: Paint; Amount: 300", "Line: Brushes; Amount: 45", "Line: Total"],
    /no saved result in Budget!B4/,
  ],
  [
    "xlsx-second-period.xlsx",
    [
      "## Results",
      "In thousands Spring 2026",
      "Spring 2026; Region: North; Sales: 410; Costs: 300",
      "Spring 2026; Region: South; Sales: 520; Costs: 350",
      "In thousands Spring 2025",
      "Spring 2025; Region: North; Sales: 380; Costs: 290",
      "Spring 2025; Region: South; Sales: 470; Costs: 340",
    ],
  ],
  [
    "xlsx-side-by-side.xlsx",
    [
      "## Rates",
      "Hotel: Lisbon; Nightly cap: 140",
      "Hotel: Oslo; Nightly cap: 210",
      "Meal: Breakfast; Meal cap: 12",
      "Meal: Dinner; Meal cap: 45",
    ],
  ],
])("%s is read as it is seen", async (name, lines, warning) => {
  expect(await shown(name, sample(name))).toMatchObject({
    lines,
    warnings: warning ? [expect.stringMatching(warning)] : [],
  });
});

test("search finds a PDF's text by a heading on an earlier page, and a sentence with its end on the next", async () => {
  const app = await testApp();
  await app.ingest(["pdf-headings.pdf", "pdf-sentence-over-page.pdf"].map((name) => ({ name, bytes: sample(name) })));
  expect((await app.search("notice period seasonal gardeners"))[0]).toMatchObject({
    text: "The notice period is 1 week.",
    location: "Seasonal gardeners, page 2",
  });
  expect((await app.search("refund for a ferry ticket"))[0]).toMatchObject({
    text: expect.stringContaining("including the booking charge, only if the operator cancelled the crossing."),
    location: "Ferry terms, page 1",
  });
});
