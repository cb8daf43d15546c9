import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";

// No test may reach a real provider, or the settings of whoever runs it.
for (const name of Object.keys(process.env)) {
  if (/^(ANTHROPIC|OPENAI|AZURE_OPENAI|LANGCHAIN|LANGSMITH|SLACK|OTEL|FOURFOLD(?!_TEST))_/.test(name)) {
    delete process.env[name];
  }
}
process.env.XDG_CONFIG_HOME = mkdtempSync(join(inject("scratch"), "config-"));
