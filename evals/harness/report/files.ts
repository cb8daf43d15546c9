import { mkdir, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { FourfoldError, messageOf } from "../../../core/errors.js";
import type { CasesReport } from "../evaluate.js";
import { html } from "./html.js";
import { junit } from "./junit.js";

const JSON_FILE = "report.json";

/** Makes the folder before the cases are paid for, and gives the function that writes the report there. */
export async function reportWriter(folder: string, baseline?: string): Promise<(report: CasesReport) => Promise<void>> {
  // A run that replaced its own baseline would pass on the second try, whatever it had broken.
  if (baseline !== undefined && resolve(baseline) === resolve(folder, JSON_FILE)) {
    throw new FourfoldError(
      "invalid_input",
      `This run would overwrite its baseline ${baseline}. Copy it elsewhere, or add --out.`,
    );
  }
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw new FourfoldError("invalid_input", `Cannot make ${folder} (${messageOf(error)}). Choose another --out.`);
  });
  return async (report) => {
    await writeFile(join(folder, JSON_FILE), `${JSON.stringify(report, null, 2)}\n`);
    await writeFile(join(folder, "junit.xml"), junit(report));
    await writeFile(join(folder, "report.html"), html(report));
  };
}
