import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../../testing/cli.js";
import { scratchFolder } from "../../testing/database.js";
import { writeFiles } from "../../testing/files.js";

it("changes with a reader's code, a package's version and OCR, and with nothing else", () => {
  const root = scratchFolder();
  for (const path of ["package.json", "dist/core", "dist/language", "dist/evidence/read"]) {
    cpSync(join(ROOT, path), join(root, path), { recursive: true });
  }
  for (const name of ["zod", "canonicalize"]) {
    cpSync(join(ROOT, "node_modules", name), join(root, "node_modules", name), { recursive: true });
  }
  const program = `console.log((await import("./dist/evidence/read/readers-version.js")).readersVersion())`;
  const versions = [
    () => {},
    () => writeFiles(root, { "dist/cli/main.js": "" }),
    () => appendFileSync(join(root, "dist/evidence/read/pdf.js"), "\n"),
    () => writeFiles(root, { "node_modules/unpdf/package.json": '{"version":"9.0.0"}' }),
    () => writeFiles(root, { "node_modules/tesseract.js/package.json": "{}" }),
    () => writeFiles(root, { "node_modules/@tesseract.js-data/deu/package.json": "{}" }),
  ].map((change) => {
    change();
    return String(execFileSync(process.execPath, ["--input-type=module", "-e", program], { cwd: root }));
  });
  expect(versions.map((version) => versions.indexOf(version))).toEqual([0, 0, 2, 3, 4, 5]);
});
