import { configDefaults, defineConfig } from "vitest/config";
import { NODE_FLAGS } from "./testing/node-flags.js";

const common = {
  globals: true, // LangGraph's checkpoint validation suite expects them.
  // A worker imports each module once and keeps its databases running. testing/setup.ts tidies up between files.
  isolate: false,
  execArgv: NODE_FLAGS,
  setupFiles: ["testing/setup.ts"],
  testTimeout: 120_000,
  hookTimeout: 120_000,
};
// Vite would take a .cts file for JavaScript.
const oxc = { include: /\.[cm]?tsx?$/ };
const slow = [
  "**/*.slow.test.ts",
  // These start processes or many databases, sweep crash points, or try thousands of inputs.
  "{cli,evals,examples,testing/simulation}/**/*.test.ts",
  "**/{crash,recovery,fuzz,*.fuzz,file-parser}.test.ts",
];
const needsServer = ["**/*.postgres.test.ts"];
const needsBrowser = ["**/*.browser.test.ts"];
const needsData = ["**/*.data.test.ts"];
const exclude = [...configDefaults.exclude, "dist"];

export default defineConfig({
  test: {
    // Many tests wait on a timer or a child process, so it takes three workers to fill two cores.
    maxWorkers: 3,
    globalSetup: ["testing/global-setup.ts"],
    projects: [
      {
        test: {
          ...common,
          name: "main",
          exclude: [...exclude, ...slow, ...needsServer, ...needsBrowser, ...needsData],
        },
      },
      {
        test: {
          ...common,
          name: "slow",
          include: slow,
          exclude: [...exclude, ...needsServer, ...needsBrowser, ...needsData],
        },
      },
      { test: { ...common, name: "postgres", include: needsServer, exclude } },
      { test: { ...common, name: "browser", include: needsBrowser, exclude } },
      { test: { ...common, name: "data", include: needsData, exclude } },
    ].map((project) => ({ ...project, oxc })),
  },
});
