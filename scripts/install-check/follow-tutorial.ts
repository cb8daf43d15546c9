// Does what docs/tutorial.md says, in the working folder, and fails where the output is not what the page shows.
// In a console block, `$` begins a command and `>` a line typed into it. In the output, `…` stands for any text in a
// line, or for any lines when it is alone, and a name such as RUN_ID for an id, which later commands may use.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blocksOf } from "../../testing/markdown.js";

/** With 3 the run did not complete, as when it abstains. The output says whether that was meant. */
const EXIT_STATUSES = [0, 3];
const ID = /\b[A-Z]+_ID\b/g;

const page = readFileSync(new URL("../../docs/tutorial.md", import.meta.url), "utf8");
const ids = new Map<string, string>();
let cwd = process.cwd();

for (const { language, text, file, line } of blocksOf(page)) {
  const name =
    file ??
    /Save this as `(\S+)`:\s*$/.exec(
      page
        .split("\n")
        .slice(0, line - 2)
        .join("\n"),
    )?.[1];
  if (name) writeFileSync(join(cwd, name), text);
  else if (language === "console") for (const session of text.split(/^\$ /m).slice(1)) follow(session);
}

function follow(session: string): void {
  const [written = "", ...lines] = session.trimEnd().split("\n");
  const command = written.replace(ID, (name) => ids.get(name) ?? name);
  const typed = lines.filter((line) => line.startsWith("> ")).map((line) => `${line.slice(2)}\n`);
  const shown = tidy(lines.filter((line) => !line.startsWith("> ")).join("\n"));
  const { status, stdout, stderr, output } = spawnSync("bash", ["-c", `trap 'pwd >&3' EXIT; ${command}`], {
    cwd,
    input: typed.join(""),
    encoding: "utf8",
    stdio: ["pipe", "pipe", "pipe", "pipe"],
  });
  cwd = output[3]?.trim() ?? cwd;
  const match = patternOf(shown).exec(tidy(stdout));
  if (!EXIT_STATUSES.includes(status ?? -1) || !match) {
    console.error(
      `$ ${command}\nThe tutorial shows:\n${shown}\nIt exited with ${status}, and printed:\n${stdout}${stderr}`,
    );
    process.exit(1);
  }
  for (const [at, name] of (shown.match(ID) ?? []).entries()) ids.set(name, match[at + 1] ?? "");
}

/** Where the page shows no output, any will do. */
function patternOf(shown: string): RegExp {
  const pattern = (shown || "…\n")
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replace(/^…\n/gm, "(?:.*\\n)*?")
    .replaceAll("…", ".*")
    .replace(ID, "([\\da-f-]{8,})");
  return new RegExp(`^${pattern}$`);
}

/** Blank lines and the widths of columns are not compared. */
function tidy(text: string): string {
  return text
    .split("\n")
    .filter((line) => line.trim())
    .map((line) => `${line.trim().replace(/ +/g, " ")}\n`)
    .join("");
}
