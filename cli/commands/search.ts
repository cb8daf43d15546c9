import type { Command } from "commander";
import type { SearchHit, SearchOptions } from "../../evidence/document.js";
import { number, type PrincipalFlags, principalOf, withFilter, withPrincipal } from "../flags.js";
import { placeOf } from "../render/result.js";
import { oneLine, styled } from "../terminal.js";
import { output, withApp } from "../with-app.js";

export function addSearch(program: Command): void {
  withFilter(withPrincipal(program.command("search")))
    .description("find passages in the library")
    .argument("<query...>")
    .option("--limit <n>", "how many passages", number)
    .action((words: string[], flags: PrincipalFlags & Pick<SearchOptions, "limit" | "filter">, command: Command) =>
      withApp(command, async ({ app, signal }) => {
        const { limit, filter } = flags;
        const hits = await app.search(words.join(" "), { limit, filter, principal: principalOf(flags), signal });
        output(command, hits, () => hits.map(renderHit).join("\n\n") || "No passage matches.");
      }),
    );
}

function renderHit(hit: SearchHit): string {
  return `${placeOf(hit)} ${styled("dim", `(${hit.score.toPrecision(3)})`)}\n  ${oneLine(hit.text, 400)}`;
}
