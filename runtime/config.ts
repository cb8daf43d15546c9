import type { FourfoldOptions } from "./options.js";

/** What `fourfold.config.ts` exports by default. */
export type FourfoldConfig = FourfoldOptions;

/** Gives a config file its types. */
export function defineConfig(config: FourfoldConfig): FourfoldConfig {
  return config;
}
