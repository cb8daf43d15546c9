import { expect, it } from "vitest";
import { vetoClaim } from "./veto.js";

const vetoOf = (text: string, quote: string, ...given: string[]): string | undefined =>
  vetoClaim({ text, quotes: [quote], given }).veto;

it.each([
  ["Dental is through Brightly, not Aetna.", "Dental is through Brightly, in the United States."],
  ["Dental is through Brightly in the US.", "Dental is through Brightly, in the United States."],
  ["We offer a 401(k).", "We offer a 401K."],
  ["We offer a 401K.", "We offer a 401(k)."],
  ["Refunds are not given.", "Refunds are given."],
  ["Es kostet 1.234,50 €.", "It costs €1,234.50."],
  ["Cela coûte 1 234,5 €.", "It costs €1,234.50."],
  ["It costs CHF 1,234.50.", "Es kostet CHF 1'234.50."],
  ["It is 1,200,000 rupees.", "It is 12 lakh rupees, or 12,00,000."],
  ["費用は500万円です。", "The cost is 5 million yen."],
  ["비용은 500만 원입니다.", "The cost is 5 million won."],
  ["Son 2 mil millones de euros.", "It is €2bn."],
  ["المدة ٣٠ يوما", "It takes thirty days."],
  ["ใช้เวลา ๓๐ วัน", "It takes 30 days."],
  ["It takes 21 days.", "Es dauert einundzwanzig Tage."],
  ["It takes 30 days.", "Это занимает около тридцати дней."],
  ["It costs 250 złoty.", "Opłata wynosi dwieście pięćdziesiąt złotych."],
  ["Le délai est de quatre-vingt-dix jours.", "It takes 90 days."],
  ["Le délai est de cent vingt jours.", "It takes 120 days."],
  ["Die Frist ist zwei Wochen, und es gibt drei Wege.", "It takes 14 days."],
  ["It rose in 2 years: 2018 and 2019.", "It rose in 2018 and 2019."],
  ["It takes 14 days.", "It takes two weeks."],
  ["It takes 1 hour, or 60 minutes.", "It takes an hour."],
  ["It closes at 17:00.", "It closes at 5 pm."],
  ["It began on 04.03.2024.", "It began on March 4, 2024."],
  ["Sales rose in 2019.", "Sales rose in FY19."],
  ["It has about 310 staff.", "It has 312 staff."],
  ["Sales were $1.5 billion.", "Sales (in millions): 1,496.5"],
  ["The refund is $0.05.", "refund: 0.05000000000000071"],
  ["It ends on 19/6/23.", "It ends on 19 June 2023."],
  ["It takes 2 weeks.", "It takes two full weeks."],
  ["The rate is 15%.", "Rate: 0.15"],
  ["There are two ways: 1. Call. 2. Write.", "Call or write."],
  ["3. Pay the fee [2].", "Pay the fee."],
  ["See https://example.com/help.", "See [help](http://www.example.com/help/faq)."],
])("leaves %s to the judge", (text, quote) => {
  expect(vetoOf(text, quote)).toBeUndefined();
});

it.each([
  ["It takes 14 days.", "It takes 30 days.", "14 days"],
  ["It takes fourteen days.", "It takes 30 days.", "fourteen days"],
  ["Die Frist ist mit vierzehn Tagen kurz.", "It takes 30 days.", "vierzehn"],
  ["需要四十天。", "It takes 30 days.", "四十天"],
  ["It takes 22 days.", "Es dauert einundzwanzig Tage.", "22 days"],
  ["It rose in 3 years: 2018 and 2019.", "It rose in 2018 and 2019.", "3 years"],
  ["Refunds: 3 days for tea, pots and cups.", "Refunds take 30 days.", "3 days"],
  ["1. Call.\n2. Ask for line 3. Then wait.", "Call, ask for line 7 and wait.", "3"],
  ["Use version 6.", "Use version 4 from 19 June 2023.", "6"],
  ["It costs $2.", "It has two sockets.", "$2"],
  ["It is 5 km wide.", "It takes 5 years.", "5 km"],
  ["Use version 6.", "Red Hat RHEL UBI", "6"],
  ["It takes 30 weeks.", "It takes 30 days.", "30 weeks"],
  ["It takes 1 day.", "It takes a week.", "1 day"],
  ["It costs $5 billion.", "It costs $5 million.", "$5 billion"],
  ["It costs $500.", "It costs $1,500.", "$500"],
  ["It costs $1.5.", "It is sold for $1,500.", "$1.5"],
  ["It costs $1250.", "It costs $12.50.", "$1250"],
  ["It costs $13.", "It costs $12.50.", "$13"],
  ["Use version 2.1.3.", "Use version 1.2.3.", "2.1.3"],
  ["Card 4000123412341234568.", "Card 4000123412341234567.", "4000123412341234568"],
  ["المدة ٤٠ يوما", "It takes 30 days.", "٤٠"],
  ["The limit is: 50. Keep to it.", "Keep to the limit.", "50"],
  ["30. Juni ist der Stichtag.", "Der Stichtag ist der 15. Juni.", "30. Juni"],
  ["See https://example.co.", "See https://example.com.", "https://example.co"],
  ["See [help](https://other.example/x).", "See help.", "https://other.example/x"],
  ["Write to ann@example.com.", "Write to joann@example.com.", "ann@example.com"],
])("vetoes %s", (text, quote, named) => {
  expect(vetoOf(text, quote)).toContain(named);
});

it("takes figures from the request and from calculations, rounded or as a percentage", () => {
  const rule = "We match up to 5% of salary.";
  expect(vetoOf("On $150,000 that is $7,500.", rule, "I make $150k.")).toContain("$7,500");
  expect(vetoOf("On $150,000 that is $7,500.", rule, "I make $150k.", "150000 * 5% = 7500")).toBeUndefined();
  const change = "(44.1 - 56.7) / 56.7 = -2/9 ≈ -0.2222222222";
  expect(vetoOf("It fell by 22%.", rule, change)).toBeUndefined();
  expect(vetoOf("It fell by 22.3%.", rule, change)).toContain("22.3%");
});

it("hands on its doubts about names and negation as hints", () => {
  const quotes = ["Dental is through Brightly."];
  expect(vetoClaim({ text: "Dental is through Aetna.", quotes }).hints.join()).toContain("Aetna");
  expect(vetoClaim({ text: "Dental is through Brightly.", quotes }).hints).toEqual([]);
});

it("lets an address stand that the asker typed, and not one that is only among the given figures' texts", () => {
  const claim = { text: "Please reply to ana@shop.example.", quotes: [] };
  const said = ["Draft an email, and sign it ana@shop.example"];
  expect([vetoClaim({ ...claim, typed: said }).veto, vetoClaim({ ...claim, given: said }).veto]).toEqual([
    undefined,
    "ana@shop.example is not in the quotes.",
  ]);
});

it.each(["Return it within [45] days.", "Return it [within 45] days.", "[Claim here](//refunds.example/claim)."])(
  "lets nothing in by way of brackets: %s",
  (text) => expect(vetoOf(text, "Return it within 30 days.")).toBeDefined(),
);
