import { expect, test } from "vitest";
import { readDate } from "./read-date.js";

test.each([
  ...["31 Jan 2024", "January 31st, 2024", "31-JAN-2024", "31Jan2024", "Wed, 31 Jan 2024 23:30:00 -0800 (PST)"],
  ...["Wed Jan 31 09:00:00 UTC 2024", "Wednesday, the 31st of January 2024", "Jan. 31, 2024 at 9:00 PM"],
  ...["31/01/2024", "1/31/2024", "31.1.2024", "2024/1/31", "2024-1-31", "2024.01.31", "20240131", "31/01/2024 09:00"],
  ...[
    "31. Januar 2024",
    "31 janv. 2024",
    "31 de enero de 2024",
    "31 stycznia 2024",
    "31 января 2024 г.",
    "2024年1月31日",
  ],
])("reads %s", (written) => {
  expect(readDate(written)).toBe("2024-01-31");
});

test.each([
  ["March 2024", "2024-03"],
  ["03/2024", "2024-03"],
  ["5 Mar 2024", "2024-03-05"],
  ["Sept 5, 2024", "2024-09-05"],
  ["02/02/2024", "2024-02-02"],
  ["2024-01-31 09:00:00 +02:00", "2024-01-31T09:00:00+02:00"],
])("reads %s as %s", (written, date) => {
  expect(readDate(written)).toBe(date);
});

test.each([
  "01/02/2024",
  "1.2.2024",
  "31/01/24",
  "30 Feb 2024",
  "2024-02-30",
  "31 Jan",
  "draft 2024",
  "Q1 2024",
  "Jan-Mar 2024",
  "2023/2024",
  "",
])("makes no guess at %j", (written) => {
  expect(readDate(written)).toBeUndefined();
});
