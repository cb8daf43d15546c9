import type { VNode } from "preact";
import type { IngestReport } from "../../evidence/ingest.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { Form, listOf } from "../ui/form.js";
import { Icon } from "../ui/icon.js";
import { Section } from "../ui/section.js";
import { Notice, Problem } from "../ui/states.js";

export function Upload({ onStored }: { onStored(): void }): VNode {
  const { client } = useSession();
  const upload = useAction(async (fields: FormData, form: HTMLFormElement) => {
    const body = new FormData();
    for (const file of fields.getAll("file")) body.append("file", file);
    for (const role of listOf(fields, "roles")) body.append("roles", role);
    for (const pair of listOf(fields, "labels")) body.append("labels", pair);
    const report = await client.read<IngestReport>("files", { body });
    form.reset();
    onStored();
    return report;
  });
  return (
    <Section title="Add documents" class="card upload">
      <Form class="stack" onSubmit={upload.run}>
        <label>
          Files
          <input type="file" name="file" multiple required />
          <span class="hint">A file with the name of an earlier one becomes its next version.</span>
        </label>
        <label>
          Roles that may read them
          <input name="roles" />
          <span class="hint">
            Separated by commas. If left blank, a new file is open to everyone, and an earlier one keeps its roles.
          </span>
        </label>
        <label>
          Labels
          <input name="labels" placeholder="product=kettle, region=eu" />
          <span class="hint">A search or a question can be limited to the documents with a label.</span>
        </label>
        <button type="submit" class="primary" aria-busy={upload.busy}>
          <Icon name="upload" /> Upload
        </button>
      </Form>
      <Problem error={upload.error} />
      {upload.outcome && <Report report={upload.outcome} />}
    </Section>
  );
}

function Report({ report }: { report: IngestReport }): VNode {
  const changes = (["added", "updated", "unchanged"] as const)
    .filter((change) => report[change].length > 0)
    .map((change) => `${report[change].length} ${change}`);
  const line = ({ source, message }: IngestReport["warnings"][number]): string =>
    message.includes(source) ? message : `${source}: ${message}`;
  return (
    <>
      {changes.length > 0 && <Notice tone="good">{changes.join(", ")}.</Notice>}
      {report.skipped.length > 0 && <Notice tone="warn">Skipped: {report.skipped.join(", ")}.</Notice>}
      {report.failed.map((failure) => (
        <Notice key={failure} tone="bad">
          {line(failure)}
        </Notice>
      ))}
      {report.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {line(warning)}
        </Notice>
      ))}
    </>
  );
}
