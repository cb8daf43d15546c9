// Runs before each test file. A worker's files share its process, so this also undoes what a file changed there.
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { afterAll, inject, vi } from "vitest";
import { cleanUp } from "./cleanup.js";

// No test may reach a real provider, or the settings of whoever runs it.
for (const name of Object.keys(process.env)) {
  if (/^(ANTHROPIC|OPENAI|AZURE_OPENAI|LANGCHAIN|LANGSMITH|SLACK|OTEL|FOURFOLD(?!_TEST))_/.test(name)) {
    delete process.env[name];
  }
}
process.env.XDG_CONFIG_HOME = mkdtempSync(join(inject("scratch"), "config-"));

afterAll(async () => {
  vi.useRealTimers();
  Reflect.deleteProperty(globalThis, Symbol.for("opentelemetry.js.api.1"));
  await cleanUp().finally(() => vi.restoreAllMocks().unstubAllEnvs().unstubAllGlobals());
});
