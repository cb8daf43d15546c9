import { z } from "zod";
import { cleanText } from "./json.js";

/** What a document is about, by name: `{ product: "kettle", region: ["eu", "uk"] }`. */
export type Labels = Record<string, LabelValue | LabelValue[]>;
/** Values are stored and compared as text, since a flag, a form and front matter cannot all tell 2024 from "2024". */
type LabelValue = string | number | boolean;

/** A document passes if, for every name, it has that value, or one of that list. */
export type Filter = Labels;

/** Labels of a document or a filter. @limit Documents */
const MAX_NAMES = 50;
/** Values of one label. @limit Documents */
const MAX_VALUES = 200;
const value = z.union([z.string().max(500), z.number(), z.boolean()]);

export const labelsSchema = z
  .record(
    z.string().min(1).max(100),
    z.union([value, z.array(value).max(MAX_VALUES)], 'Expected a value or a list of values, such as "kettle"'),
  )
  .refine((labels) => Object.keys(labels).length <= MAX_NAMES, `Give at most ${MAX_NAMES} labels`);

export const filterSchema = labelsSchema.describe(
  'Search only the documents with these labels, such as {"product":"kettle"}. A list means any of its values.',
);

/** Labels as they are stored: text, in the order of their names. Undefined when there are none. */
export function storedLabels(labels: Labels = {}): Record<string, string | string[]> | undefined {
  const text = (each: LabelValue): string => cleanText(String(each)).normalize("NFC");
  const entries = Object.entries(labels)
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, given]) => [text(name), Array.isArray(given) ? given.map(text) : text(given)]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
