import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { caseFile } from "../../testing/case-file.js";
import { readCases } from "./read-cases.js";

const read = (...args: Parameters<typeof caseFile>) => readCases(caseFile(...args));

test.each([
  { request: "Why?", expected: "30" },
  { Question: " Why? ", "Expected Answer": 30 },
  { text: "Why?", answers: [{ text: "30" }], answerable: true },
  { input: "Why?", expected: { answer: ["30"] } },
  { inputs: { question: "Why?" }, outputs: { ground_truth: "30" } },
])("understands %j", async (record) => {
  expect((await read([record])).cases).toMatchObject([{ request: "Why?", labels: { answers: ["30"] } }]);
});

test("keeps what the product is given apart from the labels", async () => {
  const labels = { pattern: "Executor", workflow: null, expected_status: "Awaiting review", doc_ids: ["a.md"] };
  const [found] = (await read([{ request: "Go", ...labels, user: "sam", roles: "a, b", audit: "TRUE" }])).cases;
  expect(found!.labels).toEqual({
    pattern: "executor",
    workflow: null,
    status: "awaiting_review",
    documents: ["a.md"],
  });
  expect(found!.options).toEqual({ principal: { id: "sam", roles: ["a", "b"] }, audit: true });
});

test("names each malformed case by its line, and reads the others", async () => {
  const lines = [
    { request: "One" },
    "",
    "{oops",
    { expected: "x" },
    { request: "Go", pattern: "wizard" },
    "7",
    { request: "Two", expcted: 1 },
  ];
  const { cases, malformed, warnings } = await read(lines);
  expect(cases.map(({ line }) => line)).toEqual([1, 7]);
  expect(malformed.map(({ message }) => message)).toEqual(
    [
      /line 3: it is not JSON/,
      /line 4: it has no request/,
      /line 5: There is no pattern "wizard".*reasoner/,
      /line 6: it must be an object/,
    ].map((each) => expect.stringMatching(each)),
  );
  expect(warnings).toEqual([expect.stringContaining('"expcted"')]);
});

test("gives a case an id that survives moved lines and changed labels", async () => {
  const before = await read([{ request: "One", expected: "a" }]);
  const after = await read([{ request: "New" }, { request: "One", expected: "b" }, { request: "One" }]);
  expect(after.cases.slice(1).map(({ id }) => id)).toEqual([before.cases[0]!.id, `${before.cases[0]!.id}#2`]);
});

const sheet = (d: string) =>
  `Our questions${d}\r\n\r\nQuestion${d}Answer\r\n"Café, ""crème""\r\nou thé?"${d}5 €|five\r\n${d}\r\nWhy?${d}\r\nA${d}b${d}c\r\n`;

test.each([
  ["UTF-8 with a mark", Buffer.from(`\uFEFF${sheet(",")}`)],
  ["UTF-16 with tabs", Buffer.from(`\uFEFF${sheet("\t")}`, "utf16le")],
  ["Windows-1252 with semicolons", iconv.encode(sheet(";"), "windows-1252")],
])("reads a sheet saved as %s", async (_, bytes) => {
  const { cases, malformed } = await read(bytes, "cases.csv");
  expect(cases).toMatchObject([
    { line: 4, request: 'Café, "crème"\nou thé?', labels: { answers: ["5 €", "five"] } },
    { line: 7, request: "Why?", labels: { answers: undefined } },
  ]);
  expect(malformed).toMatchObject([{ line: 8, message: expect.stringContaining("more cells") }]);
});

test("reads cases that were pasted with their Markdown fence", async () => {
  const found = await read(["```json", { request: "One", status: "Completed." }, "```"]);
  expect(found).toMatchObject({ cases: [{ line: 2, labels: { status: "completed" } }], malformed: [] });
});

test("knows the lines of a JSON array", async () => {
  const { cases, malformed } = await read(
    JSON.stringify([{ request: "One" }, { answer: "x" }], null, "\t"),
    "cases.json",
  );
  expect([cases[0]!.line, malformed[0]!.line]).toEqual([2, 5]);
});

test.each([
  ["", "cases.jsonl", /has no cases/],
  ["a,b\n1,2", "cases.csv", /no header with a column named "request"/],
  ['request\nOne\n"Two\nThree', "cases.csv", /line 3: a quotation mark/],
  ["PK", "cases.xlsx", /Save the sheet of cases as CSV/],
])("refuses %j in %s with the next move", async (content, name, message) => {
  await expect(read(content, name)).rejects.toThrow(message);
});
