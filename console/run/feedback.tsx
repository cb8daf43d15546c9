import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { path } from "../api/path.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { useResource } from "../api/use-resource.js";
import { Form, textOf } from "../ui/form.js";
import { Icon } from "../ui/icon.js";
import { Select } from "../ui/select.js";
import { Problem } from "../ui/states.js";
import { usePatterns } from "./use-patterns.js";

type Verdict = "right" | "wrong";

/**
 * With `isPlain` it asks only about the answer, since a requester need not know of patterns.
 * Feedback from an earlier visit is not shown, and new feedback replaces it.
 */
export function Feedback({ runId, isPlain }: { runId: string; isPlain?: boolean }): VNode {
  const { client } = useSession();
  const patterns = usePatterns();
  const [given, setGiven] = useState<Verdict>();
  const give = useAction(
    async (verdict: Verdict, correction?: { answer?: string; pattern?: string; workflow?: string }) => {
      await client.send(path`runs/${runId}/feedback`, { body: { verdict, ...correction } });
      setGiven(verdict);
      return correction ? "Your correction is saved." : `Saved as ${verdict}.`;
    },
  );
  const correct = (fields: FormData): Promise<void> =>
    give.run("wrong", {
      answer: textOf(fields, "answer"),
      pattern: textOf(fields, "pattern"),
      workflow: textOf(fields, "workflow"),
    });

  return (
    <>
      <div class="row feedback">
        {isPlain && <span class="hint">Was this right?</span>}
        <button type="button" aria-pressed={given === "right"} onClick={() => give.run("right")}>
          <Icon name="check" /> Right
        </button>
        <button type="button" aria-pressed={given === "wrong"} onClick={() => give.run("wrong")}>
          <Icon name="cross" /> Wrong
        </button>
        <span class="hint" role="status">
          {give.outcome}
        </span>
      </div>
      {given === "wrong" && (
        <Form class="stack tight correction" onSubmit={correct}>
          <label>
            What would a right answer say?
            <input name="answer" maxLength={4000} />
          </label>
          {!isPlain && (
            <Select title="The right pattern" name="pattern" none="The pattern was right" options={patterns} />
          )}
          {!isPlain && <WorkflowSelect />}
          <button type="submit">Save the correction</button>
        </Form>
      )}
      <Problem error={give.error} />
    </>
  );
}

function WorkflowSelect(): VNode | null {
  const { data } = useResource<{ workflows: { name: string }[] }>(path`discovery`);
  const names = data?.workflows.map(({ name }) => name) ?? [];
  return names.length > 0 ? (
    <Select title="The right workflow" name="workflow" none="No other workflow" options={names} />
  ) : null;
}
