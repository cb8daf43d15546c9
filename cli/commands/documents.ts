import type { Command } from "commander";
import { labelPairs } from "../../core/label-pairs.js";
import { number, type PageFlags, withPaging } from "../flags.js";
import { oneLine, plain } from "../terminal.js";
import { output, outputPage, withApp } from "../with-app.js";

export function addDocuments(program: Command): void {
  const documents = program.command("documents").description("list, show and remove documents; find stale answers");

  withPaging(documents.command("list", { isDefault: true }))
    .description("list the documents in the library")
    .action((flags: PageFlags, command: Command) =>
      withApp(command, async ({ app }) =>
        outputPage(command, await app.documents(flags), {
          header: ["ID", "VERSION", "ROLES", "TITLE", "LABELS"],
          row: ({ id, version, roles, title, labels }) => [
            id,
            String(version),
            roles?.join(",") ?? "",
            oneLine(title, 60),
            labelPairs(labels).join(" "),
          ],
          empty: "The library is empty. Fill it with: fourfold ingest PATH",
        }),
      ),
    );

  documents
    .command("show")
    .description("print a document's text, as citations count it")
    .argument("<id>")
    .argument("[version]", "default: the newest", number)
    .action((id: string, version: number | undefined, _: object, command: Command) =>
      withApp(command, async ({ app }) =>
        output(command, await app.document(id, { version }), ({ text }) => plain(text)),
      ),
    );

  documents
    .command("remove")
    .description("take a document out of search; old answers still show what they cited")
    .argument("<id>")
    .action((id: string, _: object, command: Command) =>
      withApp(command, async ({ app }) => {
        await app.removeDocument(id);
        output(command, { removed: [id] }, () => `Removed ${oneLine(id)}.`);
      }),
    );

  withPaging(documents.command("stale"))
    .description("list past answers whose sources have since changed or been removed")
    .action((flags: PageFlags, command: Command) =>
      withApp(command, async ({ app }) =>
        outputPage(command, await app.staleAnswers(flags), {
          header: ["RUN", "REQUEST", "SOURCES"],
          row: ({ runId, request, sources }) => [
            runId,
            oneLine(request ?? "(erased)", 50),
            sources.map(({ documentId, change }) => `${documentId} ${change}`).join(", "),
          ],
          empty: "No answer is stale.",
        }),
      ),
    );
}
