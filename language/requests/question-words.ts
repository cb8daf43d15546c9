/** What a question can ask for that shows in the form of its answer. */
export type Wanted = "measure" | "money" | "number" | "moment" | "name";

/** Question words, the more telling first. They say what is wanted, and nothing about the subject. */
export const ASKING: [Wanted | undefined, RegExp][] = [
  ["measure", /\bhow (?:long|soon|fast|quickly|old|far)\b|\bwie (?:lange?|schnell|alt|weit)\b|多久|多长(?:时间)?/gi],
  ["number", /\bhow (?:many|much|big|large|heavy|high|hot)\b|\bwie (?:viele?|hoch|groß)|多少|多大|几/gi],
  [
    "moment",
    /^when\b|\b(?:what|which) (?:time|year|date|day)\b|\bwann\b|\bwelchem jahr\b|什么时候|何时|哪一?年|几点/gi,
  ],
  ["name", /^(?:who|where|wer|wo)\b|\bwhom\b|谁|哪里|哪儿/gi],
  [undefined, /为什么|什么|怎么样?|如何|是否|请问|可以|哪[个些一种]?|[吗呢的了是]|ですか|ますか|何/g],
];

/** Nouns that name a kind of value, so that "30 days" speaks to "window" without using the word. */
export const KINDS: [Wanted, string][] = [
  ["measure", "window period deadline duration timeframe time length frist dauer zeit zeitraum 期限 时间"],
  ["money", "cost price fee charge rate kosten kostet preis gebühr 价格 费用 钱"],
  ["number", "number amount limit threshold maximum minimum percentage size weight capacity anzahl betrag 数量"],
  ["moment", "date hours datum 日期"],
];
