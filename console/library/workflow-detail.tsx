import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { LiveAnswer } from "../answer/live-answer.js";
import { path } from "../api/path.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { useRunLog } from "../api/use-run-log.js";
import { Form } from "../ui/form.js";
import { FoldedJson } from "../ui/json.js";
import { Problem } from "../ui/states.js";
import type { WorkflowEntry } from "./discovery.js";
import { InputField } from "./input-field.js";
import { fieldsOf, inputFrom } from "./input-fields.js";

export function WorkflowDetail({ workflow }: { workflow: WorkflowEntry }): VNode {
  const { name, description, steps, examples, input } = workflow;
  const { client } = useSession();
  const execute = useAction(async (values: FormData) =>
    client.start(path`workflows/${name}/execute`, {
      input: inputFrom(input, values),
      planOnly: values.has("planOnly"),
    }),
  );
  return (
    <div class="stack">
      <article class="card stack" aria-label={name}>
        <header class="stack tight">
          <h2>{description}</h2>
          <code class="hint">{steps.map(({ tool }) => tool).join(" → ")}</code>
          {examples[0] && <p class="hint">Or ask in plain words: “{examples[0]}”</p>}
        </header>
        <Form class="stack" onSubmit={execute.run}>
          {fieldsOf(input).map((field) => (
            <InputField key={field.id} field={field} />
          ))}
          <div class="row">
            <button type="submit" class="primary" aria-busy={execute.busy}>
              Run
            </button>
            <label class="inline">
              <input type="checkbox" name="planOnly" /> Plan only
            </label>
          </div>
        </Form>
        <Problem error={execute.error} />
        <FoldedJson title="Input schema" value={input} />
      </article>
      {execute.outcome && <Started runId={execute.outcome} />}
    </div>
  );
}

function Started({ runId }: { runId: string }): VNode {
  const log = useRunLog(runId);
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    box.current?.scrollIntoView({ block: "nearest" });
  }, [runId]);
  return (
    <div ref={box}>
      <LiveAnswer runId={runId} log={log} isUnfolded />
    </div>
  );
}
