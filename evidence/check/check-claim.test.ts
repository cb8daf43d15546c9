import { expect, it } from "vitest";
import { checkClaim } from "./check-claim.js";

it.each([
  ["In May 2012, 30 people left.", "On 14 May 2012 a strike began and 30 people left."],
  ["Refunds over $1000 need approval.", "Refunds over $1,000 need approval."],
  ["Staff get 1200 points per year.", "Staff get 1,200 points per year."],
  ["The fee is $50 a month.", "The fee is 50 dollars per month."],
  ["Delivery takes between five and ten days.", "Delivery takes 5–10 days."],
  ["The firm has over 300 staff.", "The firm has 312 staff."],
  ["Revenue was about $1.2 million.", "Revenue was $1,234,000."],
  ["Margin rose five percent.", "Margin rose 5%."],
  ["The office closes at 17:00.", "The office closes at 5 pm."],
  ["It has one hundred and twenty-five rooms.", "It has 125 rooms."],
  ["It sold two million copies.", "It sold 2,000,000 copies."],
  ["The kettle's price is 30.", "Item: Kettle; Price: 30; Stock: 12"],
  ["The kettle costs $30.", "Item: Kettle; Price: 30; Stock: 12"],
  ["The discount on kettles is 15%.", "Item: Kettle; Discount (%): 15"],
  ["Gift cards are not refundable.", "Gift cards are non-refundable."],
  ["Gift cards cannot be refunded.", "Gift cards are not refundable."],
  ["The shop is not open on Sunday.", "The shop is closed on Sunday."],
  ["Returns are free.", "Returns are not only free but also fast."],
  ["Alice and Bob signed it.", "Bob and Alice signed it."],
  ["Bob was paid by Alice.", "Alice paid Bob."],
  ["The WHO issued a warning.", "The World Health Organization issued a warning."],
  ["Die Frist beträgt dreißig Tage.", "Die Frist beträgt 30 Tage."],
  ["Er starb am 3. Oktober 1990.", "Er starb am 03.10.1990 in Berlin."],
  ["Les retours sont gratuits.", "En France, les retours sont gratuits."],
  ["公司收入为5000万元。", "2020年，公司收入为五千万元。"],
  ["The team has 5 managers and 20 engineers.", "The team has 20 engineers and 5 managers."],
  ["In 2021, revenue was $5m.", "Revenue was $3m in 2020 and $5m in 2021."],
  ["You have 30 days to return an item.", "Items may be returned within 30 days of delivery."],
  ["The notice period is three months.", "Either party may terminate with 3 months' notice."],
  [
    "Meals are reimbursed up to $75 per day.",
    "The company reimburses meals up to a maximum of $75 a day while travelling.",
  ],
  ["Refunds take 30 days [1].", "Refunds take 30 days."],
  ["The warranty lasts two years.", "All products come with a 2-year warranty."],
  ["Refunds are issued within 30 days.", "Refunds are given within 30 days of purchase."],
  ["Refunds take two weeks.", "Refunds take 14 days."],
  ["Exchanges take 14 days and refunds 30 days.", "Refunds take 30 days and exchanges 14 days."],
  ["Die Gebühr beträgt 1000 Euro.", "Die Gebühr beträgt 1.000 €."],
  ["The Larkspur Inn has no parking.", '{"name": "Larkspur Inn", "parking": false, "pool": true}'],
  ["The Larkspur Inn has a pool.", '{"name": "Larkspur Inn", "parking": false, "pool": true}'],
  ["Gift cards cannot be returned.", "Can gift cards be returned? No, they cannot."],
  ["It opened on 2012-05-14.", "It opened on May 14, 2012."],
])("supports %s given %s", (claim, quote) => {
  const check = checkClaim(claim, [quote]);
  expect(check).toMatchObject({ supported: true, factsAgree: true, problems: [] });
  expect(check.support).toBeGreaterThanOrEqual(0.5);
});

it.each([
  ["The fee is $50 per year.", "The fee is $50 per month."],
  ["Refunds take 30 business days.", "Refunds take 30 days."],
  ["Delivery takes 10 days.", "Delivery takes 5-10 days."],
  ["Delivery takes 5 to 12 days.", "Delivery takes 5-10 days."],
  ["The firm has fewer than 300 staff.", "The firm has more than 300 staff."],
  ["Revenue was $1.2 million.", "Revenue was $1.2 billion."],
  ["Margin rose 5%.", "Margin rose 5 percentage points."],
  ["The low was 5 °C.", "The low was -5 °C."],
  ["Sales rose from 20 to 10 units.", "Sales rose from 10 to 20 units."],
  ["The office closes at 5 am.", "The office closes at 5 pm."],
  ["The office closes on Monday.", "The office closes on Friday."],
  ["Staff get one laptop.", "Staff get two laptops."],
  ["The kettle's price is 12.", "Item: Kettle; Price: 30; Stock: 12"],
  ["Refunds are processed in 14 days.", "Refunds take 30 days. Exchanges are processed in 14 days."],
  ["Refunds take 30 days.", "Refunds are quick. Passwords expire after 30 days."],
  ["Employees can claim alcohol.", "Employees may not expense alcohol."],
  ["Gift cards are refundable.", "Gift cards are non-refundable."],
  ["Gift cards can be returned.", "Most items can be returned, but gift cards cannot be returned."],
  ["Gift cards can be returned.", "All items except gift cards can be returned."],
  ["Refunds are not allowed.", "Refunds are allowed. Exchanges are not allowed."],
  ["Returns are accepted without a receipt.", "Returns are accepted with a receipt."],
  ["The drug caused side effects.", "The drug caused no side effects."],
  ["The shop is not closed on Sunday.", "The shop is closed on Sunday."],
  ["All staff must attend.", "Some staff must attend."],
  ["Staff must work from home.", "Staff may work from home."],
  ["Apply after the deadline.", "Apply before the deadline."],
  ["John Smith signed the contract.", "Jane Smith signed the contract."],
  ["Microsoft acquired the startup in 2020.", "Google acquired the startup in 2020."],
  [
    "Tesla acquired the startup in 2020 for its patents and its staff.",
    "The startup, with patents and staff, was acquired in 2020 by Google.",
  ],
  ["The plant is in Nigeria.", "The plant is in Niger."],
  ["Order A-1042 has shipped.", "Order B-1042 has shipped."],
  ["Use version 2.10.", "Use version 2.1."],
  ["Use version 1.2.4.", "Use version 1.2.3."],
  ["Room 007 is free.", "Room 700 is free."],
  ["Write to help@acme.com.", "Write to sales@acme.com."],
  ["Die Frist beträgt 30 Wochen.", "Die Frist beträgt 30 Tage."],
  ["Die Garantie gilt für Akkus.", "Die Garantie gilt nicht für Akkus."],
  ["Les retours sont gratuits.", "Les retours ne sont pas gratuits."],
  ["返品は30日以内に可能です。", "返品は14日以内に可能です。"],
  ["返品できます。", "返品できません。"],
  ["公司总部位于上海。", "公司总部位于北京。"],
  ["환불은 14일 이내에 가능합니다.", "환불은 30일 이내에 가능합니다."],
  ["Возврат занимает 30 недель.", "Возврат занимает 30 дней."],
  ["The limit is 30 requests.", "The limit is 30 users."],
  ["The team has 5 engineers and 20 managers.", "The team has 20 engineers and 5 managers."],
  ["Revenue was $5m in 2020 and $3m in 2021.", "Revenue was $3m in 2020 and $5m in 2021."],
  ["Revenue was $5m in 2020.", "Revenue was $3m in 2020 and $5m in 2021."],
  ["In 2020, revenue reached $5m.", "Revenue was $3m in 2020 and $5m in 2021."],
  ["It is.", "Refunds take 30 days."],
  ["Half of the staff left.", "A third of the staff left."],
  ["Staff are paid twice a month.", "Staff are paid once a month."],
  ["Refunds take 30 weeks.", "Refunds take 30 days."],
  ["Exchanges take 30 days.", "Refunds take 30 days and exchanges 14 days."],
  ["Exchanges take 30 days and refunds 14 days.", "Refunds take 30 days and exchanges 14 days."],
  ["Revenue was €5m.", "Revenue was $5 million."],
  ["The dose is 1.000 mg.", "The dose is 1,000 mg."],
  ["It opened on 15 May 2012.", "It opened on May 14, 2012."],
  ["Bob paid Alice.", "Alice paid Bob."],
  ["Sales fell in Europe.", "Sales rose in Europe."],
  ["员工可以远程工作。", "员工不可以远程工作。"],
  ["The warranty covers theft.", "The warranty covers defects."],
  ["Refunds take 30 days and include free shipping.", "Refunds take 30 days."],
  ["The Larkspur Inn has parking.", '{"name": "Larkspur Inn", "parking": false, "pool": true}'],
  ["The Larkspur Inn has no pool.", '{"name": "Larkspur Inn", "parking": false, "pool": true}'],
  ["The order has a refund.", '{"order":{"status":"delivered","refund":null}}'],
  ["Send the document 14 days before.", "Send the document 30 days before."],
])("rejects %s given %s", (claim, quote) => {
  const check = checkClaim(claim, [quote]);
  expect(check.supported).toBe(false);
  expect(check.support).toBeLessThan(0.5);
  expect(check.problems).not.toEqual([]);
});

it("rejects a figure that a real passage lacks, beyond a model's appeal", () => {
  expect(checkClaim("Refunds are paid within 30 days.", ["Refunds are paid promptly."])).toMatchObject({
    factsAgree: false,
    problems: ['The source does not mention "30 days".'],
  });
});

it("says what the source has instead", () => {
  const { problems } = checkClaim("John Smith paid $40.", ["Jane Smith paid $400."]);
  expect(problems).toEqual([
    'The claim says "$40" where the source says "$400".',
    'The claim says "John Smith" where the source says "Jane Smith".',
  ]);
});

it("does not take a shortened title for another name", () => {
  expect(checkClaim("Governor Ann Reed signed it.", ["Gov. Ann Reed signed it."]).factsAgree).toBe(true);
});

it("leaves a paraphrase open for a model to judge", () => {
  const check = checkClaim("Buyers get their money back.", ["Customers are refunded."]);
  expect(check).toMatchObject({ supported: false, factsAgree: true });
});

it("takes a name, a model number or a year from the heading, but no figure", () => {
  const claim = "In 2031 the Zephyr X200 weighed 3 kg.";
  expect(checkClaim(claim, ["It weighed 3 kg."]).factsAgree).toBe(false);
  expect(checkClaim(claim, ["It weighed 3 kg."], { context: "Zephyr X200 manual, 2031" }).supported).toBe(true);
  expect(checkClaim("Refunds take 30 days.", ["Refunds take time."], { context: "30 days" }).factsAgree).toBe(false);
});

it("reads each side's numbers in its own language", () => {
  const quote = "Die Gebühr für das Konto ist auf 1.000 Euro begrenzt.";
  expect(checkClaim("The fee is capped at 1,000 euros.", [quote]).factsAgree).toBe(true);
  expect(
    checkClaim("The fee is capped at 1.000 euros for the year.", [quote.replace("1.000", "1000")]).factsAgree,
  ).toBe(false);
});

it("supports nothing without a claim or a quote", () => {
  expect(checkClaim(" ", ["Refunds are free."])).toMatchObject({ support: 0, supported: false });
  expect(checkClaim("Refunds are free.", [])).toMatchObject({ supported: false, factsAgree: false });
});
