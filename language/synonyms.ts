import type { Language } from "./languages.js";
import { terms } from "./terms.js";

/** Everyday words of business that stand for each other. */
const SYNONYMS = [
  "vacation holiday pto",
  "employee staff worker",
  "customer client buyer",
  "ship deliver delivery dispatch postage",
  "warranty guarantee",
  "buy bought purchase",
  "pay paid payment",
  "salary wage earn",
  "refund reimburse",
  "approve authorise authorize",
  "manager supervisor",
  "parcel package",
  "broken damaged faulty defective",
  "begin began start",
  "end finish",
  "phone telephone",
  "rückgabe zurückgeben zurückgegeben rücksendung zurücksenden",
  "versand lieferung",
  "garantie gewährleistung",
];

/** Each group of synonyms, as words and as stems. */
export function synonymsIn(language: Language): { words: string; stems: string[] }[] {
  return SYNONYMS.map((words) => ({ words, stems: terms(words, language) }));
}
