import { describe, expect, test } from "vitest";
import { parsed, shown } from "../../testing/files.js";
import { drawn, drawnCells, drawnRule, drawnTable, pagesFile } from "../../testing/pdf-pages.js";

const read = (...given: Parameters<typeof pagesFile>) => shown("a.pdf", pagesFile(...given));
const linesOf = async (...given: Parameters<typeof pagesFile>) => (await read(...given)).lines;

describe("what is withdrawn or unseen is left out", () => {
  const open = drawn("We open at nine.", 50, 100);
  const draft = drawn("We open at ten.", 50, 200);

  test.each([
    ["white on white", `1 g ${draft}`],
    ["black on a black box", `40 585 200 20 re f ${draft}`],
    ["under a box", `${draft} 1 g 40 585 200 20 re f`],
    ["in the invisible mode", `3 Tr ${drawn("At ten.", 50, 200)}`],
    ["clipped away", `0 0 10 10 re W n ${draft}`],
    ["off the page", drawn("We open at ten.", 900, 200)],
    ["too small to read", drawn("We open at ten.", 50, 200, { size: 0.5 })],
  ])("text that is %s, with a warning", async (_, content) => {
    expect(await read([open + content])).toMatchObject({
      lines: ["We open at nine."],
      warnings: [expect.stringContaining("hidden text on page 1")],
    });
  });

  test.each([
    ["white on a dark box", `40 585 200 20 re f 1 g ${draft}`],
    ["white on a picture", `q 300 0 0 50 40 580 cm BI /W 2 /H 2 /CS /G /BPC 8 ID aaaa EI Q 1 g ${draft}`],
    ["underlined", draft + drawnRule(50, 201.5, 120)],
    ["crossed by a chart's line", draft + drawnRule(20, 197, 500)],
  ])("but not text that is %s", async (_, content) => {
    expect(await read([open + content])).toMatchObject({
      lines: ["We open at nine.", "We open at ten."],
      warnings: [],
    });
  });

  test("text on a layer that is switched off", async () => {
    const layer = {
      catalog: "/OCProperties << /OCGs [5 0 R] /D << /OFF [5 0 R] >> >>",
      objects: ["<< /Type /OCG /Name (Draft) >>"],
    };
    expect(await linesOf([`${open} /OC << /Type /OCMD /OCGs [5 0 R] >> BDC ${draft} EMC`], layer)).toEqual([
      "We open at nine.",
    ]);
  });

  test("but not the unseen text that OCR has laid over a scan", async () => {
    const scan = "q 612 0 0 792 0 0 cm BI /W 2 /H 2 /CS /G /BPC 8 ID aaaa EI Q";
    expect(await linesOf([`${scan} 3 Tr ${open}`])).toEqual(["We open at nine."]);
  });

  test.each([
    ["a line", drawnRule(96.5, 97, 113.5), ""],
    ["a thin box", "96.5 694.7 17 0.6 re f", ""],
    [
      "a reviewer",
      "",
      "/Annots [<< /Subtype /StrikeOut /Rect [96 688 114 702] /QuadPoints [96 702 114 702 96 688 114 688] >>]",
    ],
  ])("a price that %s strikes through", async (_, strike, page) => {
    expect(await linesOf([drawn("The fee is $49 $59 a month.", 50, 100) + strike], { page })).toEqual([
      "The fee is $59 a month.",
    ]);
  });

  test("a reviewer's comments", async () => {
    const note = (kind: string) =>
      `<< /Subtype /${kind} /Rect [300 680 400 700] /Contents (Make it ten) /DA (/F1 10 Tf) >>`;
    expect(await read([open], { page: `/Annots [${note("Text")} ${note("FreeText")}]` })).toMatchObject({
      lines: ["We open at nine."],
      warnings: [expect.stringContaining("a comment on page 1")],
    });
  });
});

describe("a form keeps what was filled in", () => {
  const field = (x: number, y: number, width: number, entries: string) =>
    `<< /Subtype /Widget /T (f${x}${y}) /Rect [${x} ${789 - y} ${x + width} ${802 - y}] ${entries} >>`;
  const box = (y: number, state: string) =>
    field(50, y, 12, `/FT /Btn /V /${state} /AS /${state} /AP << /N << /Yes 4 0 R /Off 4 0 R >> >>`);
  const form = (content: string, ...fields: string[]) =>
    linesOf([content], {
      page: `/Annots [${fields.join(" ")}]`,
      catalog: "/AcroForm << /Fields [] /DA (/F1 10 Tf) >>",
    });

  test("ticked and unticked boxes", async () => {
    const labels = drawn("May sublet", 68, 100) + drawn("May put up a sign", 68, 116);
    expect(await form(labels, box(100, "Off"), box(116, "Yes"))).toEqual(["☐ May sublet", "☒ May put up a sign"]);
  });

  test("boxes that are drawn", async () => {
    const squares = `50 691 9 9 re S 50 675 9 9 re S ${drawnRule(51, 109, 58, 116)}${drawnRule(58, 109, 51, 116)}`;
    const labels = drawn("May sublet", 68, 100) + drawn("May put up a sign", 68, 116);
    expect(await form(squares + labels)).toEqual(["☐ May sublet", "☒ May put up a sign"]);
  });

  test("a value on a blank, and a choice by its words, but no hidden field", async () => {
    const labels = drawn("Driver: ______________________", 50, 100) + drawn("Van:", 50, 160);
    const fields = [
      field(90, 100, 100, "/FT /Tx /V (Odile Marsh)"),
      field(90, 160, 100, "/FT /Ch /Ff 131072 /V (L) /Opt [[(S) (Small)] [(L) (Large)]]"),
      field(90, 300, 100, "/FT /Tx /F 2 /V (internal)"),
    ];
    expect(await form(labels, ...fields)).toEqual(["Driver: Odile Marsh", "Van: Large"]);
  });

  test("values under their labels", async () => {
    const labels = drawnTable(
      [
        ["First name", "Last name"],
        ["Town", "Phone"],
      ],
      { step: 40, boldRows: 0 },
    );
    const values = [
      ["Ann", "Lee"],
      ["Oslo", "555"],
    ].flatMap((row, y) => row.map((text, x) => field(50 + 120 * x, 216 + 40 * y, 100, `/FT /Tx /V (${text})`)));
    expect(await form(labels, ...values)).toEqual(["First name: Ann", "Last name: Lee", "Town: Oslo", "Phone: 555"]);
  });
});

describe("a table goes by position", () => {
  const GRID = [
    ["Depot", "Weekday", "Sunday"],
    ["Arnwick", "$40", "$70"],
    ["Belmouth", "", "$75"],
    ["Corvale", "$38", "$66"],
  ];
  const ROWS = [
    "Depot: Arnwick; Weekday: $40; Sunday: $70",
    "Depot: Belmouth; Sunday: $75",
    "Depot: Corvale; Weekday: $38; Sunday: $66",
  ];
  const cells = drawnCells(GRID);

  test.each([
    ["backwards", cells.flat().reverse().join(""), ""],
    ["column by column", [0, 1, 2].flatMap((x) => cells.map((row) => row[x])).join(""), ""],
    ["with a plain header", drawnTable(GRID, { boldRows: 0 }), ""],
    ["with much room", drawnTable(GRID, { step: 36 }), ""],
    ["on a page that is shown turned", drawnTable(GRID), "/Rotate 90"],
    ["upside down", drawnTable(GRID), "/Rotate 180"],
    ["sideways on an upright page", `0 1 -1 0 800 0 cm ${drawnTable(GRID)}`, ""],
    ["sideways on a page that is turned to suit", `0 1 -1 0 800 0 cm ${drawnTable(GRID)}`, "/Rotate 90"],
  ])("when it is drawn %s", async (_, content, page) => {
    expect(await linesOf([content], { page })).toEqual(ROWS);
  });

  test.each([
    ["again", [GRID[0]!, ...GRID.slice(2)], 1],
    ["only once", GRID.slice(2), 0],
  ])("over a page, with its header printed %s", async (_, rest, boldRows) => {
    expect(
      await read([drawnTable(GRID.slice(0, 2), { top: 690 }), drawnTable(rest, { top: 60, boldRows })]),
    ).toMatchObject({
      lines: ROWS,
      locations: ["page 1, row 2", "page 2, row 3", "page 2, row 4"],
    });
  });

  test("between paragraphs, and over another table", async () => {
    const page = [
      drawn("These fees hold for parcels of up to twenty kilograms, at each of our depots.", 50, 184),
      drawnTable(GRID),
      drawnTable(
        [
          ["Size", "Extra"],
          ["Large", "$5"],
        ],
        { top: 280 },
      ),
      drawn("Fees are paid at the depot, and are not returned if nobody is at home.", 50, 312),
    ];
    expect((await linesOf([page.join("")])).slice(1, -1)).toEqual([...ROWS, "Size: Large; Extra: $5"]);
  });

  test("with names and cells that wrap", async () => {
    const rows = [
      ["Kind", "Who may", "Daily"],
      ["", "claim it", "cap"],
      ["Hotel", "Anyone who stays", "$140"],
      ["", "overnight", ""],
      ["Taxi", "Anyone", "$35"],
    ];
    expect(await linesOf([drawnTable(rows, { step: 12, boldRows: 2 })])).toEqual([
      "Kind: Hotel; Who may claim it: Anyone who stays overnight; Daily cap: $140",
      "Kind: Taxi; Who may claim it: Anyone; Daily cap: $35",
    ]);
  });

  test("with figures set to the right of names set to the left", async () => {
    const figures = [
      ["Rug", "3", "9"],
      ["Mat", "", "7"],
    ].flatMap((row, y) => row.map((text, x) => drawn(text, x ? 130 + 120 * x : 50, 216 + 16 * y)));
    expect(await linesOf([drawnTable([["Item", "Net", "Tax"]]) + figures.join("")])).toEqual([
      "Item: Rug; Net: 3; Tax: 9",
      "Item: Mat; Tax: 7",
    ]);
  });

  test("with a second period under the first", async () => {
    const period = (name: string, costs: string, top: number) =>
      drawnTable([["In thousands", "", name]], { top, boldRows: 0 }) +
      drawnTable(
        [
          ["Region", "Sales", "Costs"],
          ["North", "410", costs],
        ],
        { top: top + 16 },
      );
    const { text, sections } = await parsed(
      "a.pdf",
      pagesFile([period("Spring 2026", "300", 200) + period("Spring 2025", "290", 270)]),
    );
    const rows = sections.filter(({ kind }) => kind === "row");
    expect(rows.map(({ location, start, end }) => [location, text.slice(start, end)])).toEqual([
      [expect.stringContaining("Spring 2026, page 1"), expect.stringMatching(/Region: North; Sales: 410; Costs: 300$/)],
      [expect.stringContaining("Spring 2025, page 1"), expect.stringMatching(/Region: North; Sales: 410; Costs: 290$/)],
    ]);
  });

  test("with names that stand on end, or all but touch", async () => {
    const body = drawnTable(
      [
        ["Rug", "3", "9"],
        ["Mat", "4", "7"],
      ],
      { top: 216, boldRows: 0 },
    );
    const onEnd = (text: string, x: number) => `BT /F1 10 Tf 0 1 -1 0 ${x} 592 Tm (${text}) Tj ET\n`;
    const rows = ["Item: Rug; Net: 3; Tax: 9", "Item: Mat; Net: 4; Tax: 7"];
    expect(
      await linesOf([drawn("Item", 50, 200, { bold: true }) + onEnd("Net", 176) + onEnd("Tax", 296) + body]),
    ).toEqual(rows);
    const close = [
      ["Item", "Net", "Tax"],
      ["Rug", "3", "9"],
      ["Mat", "4", "7"],
    ].flatMap((row, y) => row.map((text, x) => drawn(text, [50, 150, 170][x]!, 200 + 16 * y)));
    expect(await linesOf([close.join("")])).toEqual(rows);
  });

  test("beside another", async () => {
    const left = drawnTable(
      [
        ["Hotel", "Cap"],
        ["Lisbon", "140"],
        ["Oslo", "210"],
      ],
      { left: 20 },
    );
    const right = drawnTable(
      [
        ["Meal", "Limit"],
        ["Lunch", "12"],
        ["Dinner", "45"],
      ],
      { left: 400 },
    );
    expect(await linesOf([left + right])).toEqual([
      "Hotel: Lisbon; Cap: 140",
      "Hotel: Oslo; Cap: 210",
      "Meal: Lunch; Limit: 12",
      "Meal: Dinner; Limit: 45",
    ]);
  });

  test("and gets no names from a row of values", async () => {
    expect(await linesOf([drawnTable(GRID.slice(1), { boldRows: 0 })])).toEqual([
      "Arnwick; $40; $70",
      "Belmouth; $75",
      "Corvale; $38; $66",
    ]);
  });

  test("or by its tags, where its cells all but touch", async () => {
    const texts = ["Item", "Fee", "Rugs", "3"];
    const content = texts.map(
      (text, id) => `/P << /MCID ${id} >> BDC ${drawn(text, id % 2 ? 76 : 50, id < 2 ? 200 : 212)} EMC\n`,
    );
    expect(await linesOf([content.join("")], taggedTable())).toEqual(["Item: Rugs; Fee: 3"]);
  });
});

/** Two rows of two cells, over the marked content 0 to 3 of a file with one page. */
function taggedTable() {
  const element = (role: string, parent: number, kids: string) =>
    `<< /Type /StructElem /S /${role} /P ${parent} 0 R /Pg 3 0 R /K [${kids}] >>`;
  return {
    page: "/StructParents 0",
    catalog: "/StructTreeRoot 5 0 R",
    objects: [
      "<< /Type /StructTreeRoot /K [6 0 R] /ParentTree << /Nums [0 [9 0 R 10 0 R 11 0 R 12 0 R]] >> >>",
      element("Table", 5, "7 0 R 8 0 R"),
      element("TR", 6, "9 0 R 10 0 R"),
      element("TR", 6, "11 0 R 12 0 R"),
      ...[0, 1, 2, 3].map((id) => element(id < 2 ? "TH" : "TD", id < 2 ? 7 : 8, `${id}`)),
    ],
  };
}

describe("context survives", () => {
  test("headings in larger, bold or numbered type govern the pages after them", async () => {
    const first =
      drawn("Notice", 50, 100, { size: 16 }) +
      drawn("1 Permanent staff", 50, 130, { bold: true }) +
      drawn("The notice period is twelve weeks.", 50, 144);
    const second = drawn("2 Seasonal staff", 50, 600, { bold: true }) + drawn("2.1 Gardeners", 50, 630, { bold: true });
    const { locations } = await read([first, second, drawn("The notice period is one week.", 50, 100)]);
    expect(locations.at(-1)).toBe("Notice > 2 Seasonal staff > 2.1 Gardeners, page 3");
  });

  test.each(["only if we cancel.", "Acme permitting."])(
    "a sentence runs on to %j past a footnote, a footer and a header",
    async (end) => {
      const frame = (page: number) => drawn("Acme terms", 50, 40) + drawn(`Acme Ltd, page ${page} of 2`, 50, 760);
      const first =
        drawn("Passengers receive a full refund for a cancelled ferry ticket,", 50, 660) +
        drawn("* Not for freight.", 50, 700, { size: 7 });
      expect(await linesOf([frame(1) + first, frame(2) + drawn(`${end} Keep the ticket.`, 50, 100)])).toEqual([
        "Acme terms",
        `Passengers receive a full refund for a cancelled ferry ticket, ${end}`,
        "Keep the ticket.",
        "* Not for freight.",
      ]);
    },
  );

  test("paragraphs are read from the top, whatever the order of drawing", async () => {
    expect(await linesOf([drawn("Second.", 50, 300) + drawn("First.", 50, 200)])).toEqual(["First.", "Second."]);
  });

  test("a table of contents goes, and a price list with dots stays", async () => {
    const names = ["Leave", "Travel", "Pay"];
    const dotted = (numbers: number[]) =>
      names.map((name, at) => drawn(`${name} ${".".repeat(60)} ${numbers[at]}`, 50, 200 + 14 * at)).join("");
    const chapters = names.map(
      (name) => drawn(name, 50, 100, { size: 16 }) + drawn(`All there is to say about ${name}.`, 50, 130),
    );
    expect((await linesOf([dotted([2, 3, 4]), ...chapters]))[0]).toBe("# Leave");
    expect((await linesOf([dotted([30, 12, 45]), ...chapters]))[0]).toBe("Leave: 30");
  });
});
