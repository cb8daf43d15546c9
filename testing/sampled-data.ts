import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratchFolder } from "./database.js";

/** A folder with only the public sets of the named files, and every nth row of each of those files. */
export function sampledData(strides: Record<string, number>): string {
  const [from, to] = [process.env.FOURFOLD_TEST_DATA ?? "", scratchFolder()];
  for (const [file, stride] of Object.entries(strides)) {
    const set = dirname(file);
    mkdirSync(join(to, set));
    for (const path of readdirSync(join(from, set)).map((name) => join(set, name))) {
      if (path !== file) symlinkSync(join(from, path), join(to, path));
    }
    const rows = readFileSync(join(from, file), "utf8").split("\n");
    writeFileSync(join(to, file), rows.filter((_, at) => at % stride === 0).join("\n"));
  }
  return to;
}
