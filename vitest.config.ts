import { configDefaults, defineConfig } from "vitest/config";

const common = {
  globals: true, // LangGraph's checkpoint validation suite expects them.
  setupFiles: ["testing/setup.ts"],
  testTimeout: 120_000,
  hookTimeout: 120_000,
};
const needsServer = ["**/*.postgres.test.ts"];
const needsBrowser = ["**/*.browser.test.ts"];
const needsData = ["**/*.data.test.ts"];
const exclude = [...configDefaults.exclude, "dist"];

export default defineConfig({
  test: {
    maxWorkers: 2,
    globalSetup: ["testing/global-setup.ts"],
    projects: [
      { test: { ...common, name: "main", exclude: [...exclude, ...needsServer, ...needsBrowser, ...needsData] } },
      { test: { ...common, name: "postgres", include: needsServer, exclude } },
      { test: { ...common, name: "browser", include: needsBrowser, exclude } },
      { test: { ...common, name: "data", include: needsData, exclude } },
    ],
  },
});
