import { z } from "zod";
import { cleanText } from "./json.js";

/** A scope, a key or a topic. Text that cannot be stored is refused, since cleaning it would make two names one. */
export const nameSchema = z
  .string()
  .min(1)
  .max(256)
  .refine((name) => cleanText(name) === name, "cannot hold NUL or half a surrogate pair");
