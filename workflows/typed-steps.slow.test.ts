import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { ROOT } from "../testing/cli.js";

it("gives each kind of step its types, as testing/step-types.ts expects them", () => {
  const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --lib es2024 --types node".split(
    " ",
  );
  const { stdout, status } = spawnSync("npx", ["tsc", ...flags, "testing/step-types.ts"], {
    cwd: ROOT,
    encoding: "utf8",
  });
  expect([stdout, status]).toEqual(["", 0]);
});
