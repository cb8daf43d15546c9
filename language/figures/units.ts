/** A unit as a multiple of the base unit of its dimension, so that 2 weeks can equal 14 days. */
export interface Unit {
  name: string;
  /** What it measures: "time", "money", "percent", "length", "mass" and so on. */
  dimension: string;
  base: string;
  factor: number;
}

// [dimension, base, factor, spellings]. The first spelling is the name; a plural in -s is understood.
const TABLE: [string, string, number, string][] = [
  ["percent", "%", 1, "%|％|percent|percentage|per cent|pct|prozent|pour cent|por ciento"],
  ["percent", "point", 1, "percentage point|prozentpunkte|个百分点"],
  ["percent", "point", 0.01, "basis point|bps"],
  ["time", "second", 0.001, "millisecond|ms|毫秒"],
  ["time", "second", 1, "second|sec|sekunde|sekunden|seconde|segundo|秒"],
  ["time", "second", 60, "minute|min|minuten|minuto|分钟"],
  ["time", "second", 3600, "hour|hr|h|stunde|stunden|heure|hora|小时|个小时|時間"],
  ["time", "second", 86_400, "day|calendar day|tag|tage|tagen|jour|día|天|日間|日"],
  ["time", "second", 604_800, "week|wk|woche|wochen|semaine|semana|周|星期|个星期|週間"],
  [
    "time",
    "workday",
    1,
    "business day|working day|workday|werktage|werktagen|arbeitstage|arbeitstagen|个工作日|営業日",
  ],
  ["time", "month", 1, "month|monat|monate|monaten|mois|mes|meses|个月|ヶ月|か月"],
  ["time", "month", 12, "year|yr|annum|jahr|jahre|jahren|ans|année|año|年|岁|歳"],
  ["time", "month", 120, "decade|jahrzehnte|jahrzehnten"],
  ["time", "month", 1200, "century|centuries|jahrhundert|jahrhunderts|世纪"],
  ["length", "metre", 0.001, "mm|millimetre|millimeter|毫米"],
  ["length", "metre", 0.01, "cm|centimetre|centimeter|zentimeter|厘米"],
  ["length", "metre", 1, "metre|meter|metern|m|米"],
  ["length", "metre", 1000, "km|kilometre|kilometer|kilometern|公里|千米"],
  ["length", "inch", 1, "inch|inches|英寸"],
  ["length", "inch", 12, "foot|feet|ft|fuß|英尺"],
  ["length", "inch", 36, "yard|yd"],
  ["length", "inch", 63_360, "mile|mi|meilen|英里"],
  ["mass", "gram", 1e-6, "µg|μg|mcg|microgram"],
  ["mass", "gram", 0.001, "mg|milligram|毫克"],
  ["mass", "gram", 1, "gram|gramm|g|克"],
  ["mass", "gram", 1000, "kg|kilogram|kilogramm|kilo|公斤|千克"],
  ["mass", "gram", 1e6, "tonne|ton|tonnen|吨"],
  ["mass", "ounce", 1, "ounce|oz"],
  ["volume", "litre", 0.001, "ml|millilitre|milliliter|毫升"],
  ["volume", "litre", 1, "litre|liter|l|升"],
  ["volume", "teaspoon", 1, "teaspoon|tsp"],
  ["volume", "teaspoon", 3, "tablespoon|tbsp"],
  ["volume", "teaspoon", 48, "cup"],
  ["volume", "teaspoon", 768, "gallon|gal"],
  ["data", "byte", 1e3, "kb|kilobyte"],
  ["data", "byte", 1e6, "mb|megabyte"],
  ["data", "byte", 1e9, "gb|gigabyte"],
  ["data", "byte", 1e12, "tb|terabyte"],
  ["speed", "mph", 1, "mph|miles per hour"],
  ["speed", "km/h", 1, "km/h|kph|kilometres per hour|kilometers per hour"],
  ["temperature", "°C", 1, "°C|° C|℃|degrees celsius|degrees c|celsius"],
  ["temperature", "°F", 1, "°F|° F|℉|degrees fahrenheit|degrees f|fahrenheit"],
  ["money", "USD", 1, "USD|$|us$|dollar|us dollar|us-dollar|美元"],
  ["money", "USD", 0.01, "cent|¢"],
  ["money", "EUR", 1, "EUR|€|euro|欧元"],
  ["money", "GBP", 1, "GBP|£|pounds sterling|英镑"],
  ["money", "JPY", 1, "JPY|¥|yen|円|日元"],
  ["money", "CNY", 1, "CNY|rmb|yuan|元"],
  ["money", "INR", 1, "INR|₹|rupee"],
  ["money", "CHF", 1, "CHF|franc|franken"],
  ["money", "CAD", 1, "CAD|c$|ca$|canadian dollar"],
  ["money", "AUD", 1, "AUD|a$|au$|australian dollar"],
  ["mass", "ounce", 16, "lb"],
  // Money or mass: the text does not say which, so it may equal either.
  ["pound", "pound", 1, "pound|pfund"],
];

export const UNITS: ReadonlyMap<string, Unit> = new Map(
  TABLE.flatMap(([dimension, base, factor, list]) => {
    const spellings = list.split("|");
    const unit = { name: spellings[0] ?? base, dimension, base, factor };
    return spellings.flatMap((spelling): [string, Unit][] =>
      (/[a-zé]{2}$/.test(spelling) ? [spelling, `${spelling}s`] : [spelling]).map((form) => [form.toLowerCase(), unit]),
    );
  }),
);

/** How many of `to` make one `from`, if one converts to the other exactly. */
export function conversion(from: Unit, to: Unit): number | undefined {
  const names = [from.name, to.name];
  if (names.includes("pound") && (names.includes("GBP") || names.includes("lb"))) return 1;
  return from.base === to.base ? from.factor / to.factor : undefined;
}
