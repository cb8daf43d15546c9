import { principalSchema } from "../../core/principal.js";

/** A principal named from outside. It cannot take a built-in one's name, and with it that one's runs and rights. */
export const outsiderSchema = principalSchema.refine(({ id }) => !/^(?:local|trigger):/.test(id), {
  path: ["id"],
  error: 'ids that begin with "local:" or "trigger:" are reserved',
});
