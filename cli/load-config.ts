import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { FourfoldError, messageOf } from "../core/errors.js";
import { variable } from "../core/variable.js";
import type { FourfoldConfig } from "../server/config.js";
import { isFolder } from "../store/location.js";
import type { GlobalFlags } from "./flags.js";

const DEFAULT_FILES = ["ts", "mts", "js", "mjs"].map((extension) => `fourfold.config.${extension}`);

/** The config file, overridden by the environment, and that by flags. */
export async function loadConfig(flags: GlobalFlags): Promise<FourfoldConfig> {
  const file = flags.config ?? (process.env.FOURFOLD_CONFIG || DEFAULT_FILES.find((name) => existsSync(name)));
  const config = file === undefined ? {} : await importConfig(resolve(file));
  const { FOURFOLD_DATABASE, FOURFOLD_MODEL, FOURFOLD_EMBEDDINGS, FOURFOLD_SIGNING_KEY } = process.env;
  return {
    ...config,
    database: flags.database ?? (FOURFOLD_DATABASE || config.database),
    schema: flags.schema ?? variable("FOURFOLD_SCHEMA") ?? config.schema,
    model: flags.model ?? (FOURFOLD_MODEL || config.model),
    embeddings: FOURFOLD_EMBEDDINGS || config.embeddings,
    signingKey: FOURFOLD_SIGNING_KEY || config.signingKey,
  };
}

async function importConfig(file: string): Promise<FourfoldConfig> {
  if (!existsSync(file)) {
    throw new FourfoldError(
      "invalid_config",
      `${file} does not exist. Check the path, or make one with: fourfold init`,
    );
  }
  const { createJiti } = await import("jiti");
  // The config gets the copy of Fourfold that is running it, and its Zod if the config's folder has none.
  const own = createRequire(import.meta.url);
  const entries = [
    "fourfold/uncertainty",
    "fourfold/server",
    "fourfold/langchain",
    "fourfold",
    ...(canResolve("zod", file) ? [] : ["zod"]),
  ];
  const alias = Object.fromEntries(entries.map((name) => [name, own.resolve(name)]));
  let config: FourfoldConfig | undefined;
  try {
    const loaded = await createJiti(file, { alias, interopDefault: false }).import<{ default?: FourfoldConfig }>(file);
    config = await loaded.default;
  } catch (error) {
    throw new FourfoldError("invalid_config", `Cannot load ${file}: ${messageOf(error).split("Require stack:")[0]}`);
  }
  if (typeof config !== "object" || config === null) {
    throw new FourfoldError("invalid_config", `${file} must end with: export default defineConfig({ … })`);
  }
  const { database } = config;
  return typeof database === "string" && isFolder(database)
    ? { ...config, database: resolve(dirname(file), database) }
    : config;
}

function canResolve(name: string, from: string): boolean {
  try {
    return Boolean(createRequire(from).resolve(name));
  } catch {
    return false;
  }
}
