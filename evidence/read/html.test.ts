import { describe, expect, test } from "vitest";
import { parsed, shown } from "../../testing/files.js";

const linesOf = async (html: string, name = "a.html") => (await shown(name, html)).lines;

describe("HTML", () => {
  test.each([
    "<s>$49</s>",
    "<strike>$49</strike>",
    '<span style="text-decoration: line-through">$49</span>',
    '<span style="DISPLAY : none !important">$49</span>',
    '<span style="visibility:hidden"><b>$49</b></span>',
    '<span style="opacity:0">$49</span>',
    '<span style="font-size:0px">$49</span>',
    '<span style="color:white">$49</span>',
    '<span style="position:absolute;left:-9999px">$49</span>',
    "<style>p > .was { display: none } .was { display: inline }</style><span class=was>$49</span>",
    "<style>@media screen { #was { text-decoration-line: line-through } }</style><span id=was>$49</span>",
    "<link rel=stylesheet href=a.css><span class=d-none>$49</span>",
    "<!-- $49 --><input type=hidden value=$49>",
  ])("leaves out %s", async (gone) => {
    expect(await linesOf(`<p>The fee is ${gone}$59.`)).toEqual(["The fee is $59."]);
  });

  test.each([
    "<style>@media print { p { display: none } } p::after { display: none }</style><p>Open",
    "<style>p { display: none } p.now { display: block }</style><p class=now>Open",
    '<div style="font-size:0"><p style="font-size:12px">Open</div>',
    '<div style="background:#003"><p style="color:#fff">Open</div>',
    '<a href="#more"></a><p id=more style="display:none">Open',
    '<link rel=stylesheet href=a.css><p class="d-none d-md-block">Open',
    "<style>p { color: </style><p>Open",
  ])("keeps %s", async (html) => {
    expect(await linesOf(html)).toEqual(["Open"]);
  });

  test.each([
    ["<p><input type=checkbox>Sublet <input type=radio checked>Sign", ["☐ Sublet ☒ Sign"]],
    ["<p>Van: <select><option>Small<option selected>Large</select> for <input value=Ann>", ["Van: Large for Ann"]],
    [
      "<p><math><mn>1</mn><mfrac><mn>1</mn><mn>2</mn></mfrac><mo>+</mo><msup><mi>x</mi><mn>2</mn></msup></math>",
      ["1 1/2+x^2"],
    ],
    ["<ol type=i start=3><li>a<li><del>b</del><li>c<li value=9>d</ol>", ["iii. a", "v. c", "ix. d"]],
    [
      "<table><tr><th>Plan<th>Was<th>Phone<tr><td>Heron<td><s>$49</s><td><img alt=Yes></table>",
      ["Was", "Plan: Heron; Phone: Yes"],
    ],
  ])("shows %s", async (html, lines) => {
    expect(await linesOf(html)).toEqual(lines);
  });

  test("a term governs its definition, a caption its table, and neither what comes after", async () => {
    const html = `<h1>Notice</h1><dl><dt>Seasonal<dt>Casual<dd><p>For a summer.<p>One week.<dt>Permanent<dd>Twelve weeks.</dl>
      <table><caption>2025</caption><tr><th>Item<th>Fee<tr><td>Rug<td>3</table><p>Ask us.`;
    expect((await parsed("a.html", html)).located).toEqual([
      ["Notice", "# Notice"],
      ["Notice > Seasonal, Casual", "Seasonal, Casual: For a summer.\n\nOne week."],
      ["Notice > Permanent", "Permanent: Twelve weeks."],
      ["Notice > 2025", "2025"],
      ["Notice > 2025, row 2", "Item: Rug; Fee: 3"],
      ["Notice", "Ask us."],
    ]);
  });

  test("drops a table of contents and the site's footer, but not an article's", async () => {
    const html = `<main><ul><li><a href=#a>Fees</a><li><a href=#b>Terms</a></ul><p>Open<footer>By Ann</footer></main><footer>Acme Ltd</footer>`;
    expect(await linesOf(html)).toEqual(["Open", "By Ann"]);
  });
});

describe("Markdown", () => {
  test.each([
    "~~$49~~ ",
    "<del>$49</del>",
    "<!-- $49\n\n# or less -->",
    '<span style="display:none">$49</span>',
    "{/* $49 */}",
  ])("leaves out %j", async (gone) => {
    expect(await linesOf(`The fee is ${gone}$59.`, "a.md")).toEqual(["The fee is $59."]);
  });

  test.each([
    "Write `<!-- this -->` or `~~that~~`.",
    "```html\n<!-- code -->\n1. a\n1. b\n```",
    "For example:\n\n    <!-- code -->\n",
    "From ~5 to ~10, <span style='color:red'>at most</span>; <s> is a tag.",
    "- [x] Paid\n- [ ] Sent",
    "1. a\n\nThen:\n\n1. b\n5. c",
  ])("keeps %j as it was written", async (text) => {
    expect((await parsed("a.md", text)).text).toBe(text);
  });

  test("numbers a list as it is shown", async () => {
    expect(await linesOf("1. a\n   1. b\n   1. c\n1. d\n\n   More.\n\n1. e", "a.md")).toEqual([
      "1. a",
      "   1. b",
      "   2. c",
      "2. d",
      "   More.",
      "3. e",
    ]);
  });

  test("reads a table that is written in HTML", async () => {
    expect(await linesOf("Fees\n<table><tr><th>Item<th>Fee<tr><td>Rug<td>3</table>\nEnd", "a.md")).toEqual([
      "Fees",
      "Item: Rug; Fee: 3",
      "End",
    ]);
  });
});
