import { expect, it } from "vitest";
import { disagreement, precedence } from "./conflicts.js";

const THIRTY = "Items may be returned within 30 days of delivery.";

it.each([
  [THIRTY, "Items may be returned within 14 days of delivery."],
  [THIRTY, "The return window is 14 days."],
  [THIRTY, "Returns are accepted within two weeks of purchase."],
  [THIRTY, "Customers have 14 days to return a product."],
  [THIRTY, "You can return items within 14 days for a full refund."],
  ["Dogs are allowed in the office.", "Dogs are not allowed in the office."],
  ["Dogs are allowed in the office.", "Dogs are prohibited in the office."],
  ["Opened tea cannot be returned, because it is food.", "Opened tea can be returned."],
  ["Refunds over $200 need a manager's approval.", "Refunds over $500 require approval from a manager."],
  ["Employees get 25 vacation days per year.", "Staff receive 20 vacation days per year."],
  ["Shipping takes 3 to 5 days.", "Delivery takes 7 to 10 days."],
  ["The daily meal allowance is 40 euros.", "Employees may claim up to 55 euros per day for meals."],
  ["Batteries carry a 2 year warranty.", "The battery is guaranteed for one year."],
  ["Free shipping applies to orders over 100 euros.", "You get free shipping when you spend more than 50 euros."],
  ["Hotels must be booked through Tripwell.", "Hotels must be booked through Roomly."],
  ["The office opens at 8 am.", "The office opens at 9 am."],
  ["The company was founded in 1998.", "The company was founded in 2001."],
  ["Product: Sencha; Price: 12", "Product: Sencha; Price: 14"],
  ["Die Rückgabe ist innerhalb von 30 Tagen möglich.", "Die Rückgabe ist innerhalb von 14 Tagen möglich."],
  ["商品可在30天内退货。", "商品可在14天内退货。"],
])("sees that %s contradicts %s", (a, b) => {
  expect(disagreement(a, b)).toBeDefined();
  expect(disagreement(b, a)).toBeDefined();
});

it.each([
  [THIRTY, THIRTY],
  [THIRTY, "Items may be returned within 1 month of delivery."],
  [THIRTY, "Sale items may be returned within 14 days of delivery."],
  [THIRTY, "Items cannot be returned after 30 days."],
  [THIRTY, "Refunds are paid within 5 days."],
  ["Tea may be returned within 30 days.", "Kettles may be returned within 14 days."],
  ["The return window is 30 days for tea.", "The return window is 14 days for kettles."],
  ["The return window is 2 weeks.", "The return window is 14 days."],
  ["Employees get 20 days of vacation.", "Employees get 10 days of sick leave."],
  ["Refunds over $200 need approval.", "Refunds under $200 do not need approval."],
  ["Revenue in 2019 was $5 million.", "Revenue in 2020 was $6 million."],
  ["Shipping costs 5 dollars.", "Shipping costs 4 euros."],
  ["Shipping to the US takes 3 days.", "Shipping takes 9 days."],
  ["Employees get a 20% discount.", "Customers get a 10% discount."],
  ["The daily meal allowance is 40 euros.", "The monthly meal allowance is 500 euros."],
  ["We ship to France.", "We ship to Spain."],
  ["The auditor is Ann Lee.", "The auditor is Lee."],
  ["Plan A costs $5.", "Plan D costs $9."],
  ["Order 1041 has shipped.", "Order 1042 has shipped."],
  ["Order: 1041; Status: shipped", "Order: 1042; Status: shipped"],
  ["It was released in 1999.", "It was released in 2004."],
  ["Staff may work remotely.", "Staff are not required to work remotely."],
])("sees no conflict between %s and %s", (a, b) => {
  expect(disagreement(a, b)).toBeUndefined();
  expect(disagreement(b, a)).toBeUndefined();
});

it("prefers the more reliable source, then the newer, and neither where that is unclear", () => {
  const today = new Date("2026-06-01");
  const blog = { sourceType: "personal_blog", date: "2026-05-01" };
  expect(precedence({ date: "2020" }, blog, today)).toMatch(/more reliable/);
  expect(precedence(blog, { date: "2020" }, today)).toBeUndefined();
  expect(precedence({ date: "2025-03-01" }, { date: "2023" }, today)).toMatch(/newer/);
  expect(precedence({ date: "2025-03-01" }, { date: "2025" }, today)).toBeUndefined();
  expect(precedence({ date: "2025" }, {}, today)).toBeUndefined();
  expect(precedence({ date: "2027" }, { date: "2025" }, today)).toBeUndefined();
});
