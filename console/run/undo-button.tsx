import type { VNode } from "preact";
import { useContext, useEffect, useId, useRef, useState } from "preact/hooks";
import type { Result } from "../../core/result.js";
import type { UndoPreview, WriteState } from "../../core/undo.js";
import { path } from "../api/path.js";
import { useRole, useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { useResource } from "../api/use-resource.js";
import { InboxContext } from "../reviews/inbox.js";
import { Badge } from "../ui/badge.js";
import { Form, textOf } from "../ui/form.js";
import { FoldedJson } from "../ui/json.js";
import { Loaded } from "../ui/loaded.js";
import { Notice, Problem } from "../ui/states.js";

const POSSIBLE: Partial<Record<WriteState, string>> = { undoable: "Will be undone", undone: "Already undone" };

export function UndoButton({ runId }: { runId: string }): VNode | null {
  const [isOpen, setOpen] = useState(false);
  if (!useRole("undoer")) return null;
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        Undo the run
      </button>
      {isOpen && <UndoDialog runId={runId} onClose={() => setOpen(false)} />}
    </>
  );
}

/** It reads the preview each time that it opens, since another person may have acted meanwhile. */
function UndoDialog({ runId, onClose }: { runId: string; onClose(): void }): VNode {
  const { client } = useSession();
  const { refresh } = useContext(InboxContext);
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);

  const preview = useResource<UndoPreview>(path`runs/${runId}/undo`);
  const states = preview.data?.writes.map(({ state }) => state) ?? [];
  const [hasWork, partial] = [states.includes("undoable"), states.some((state) => !POSSIBLE[state])];
  const undo = useAction(async (fields: FormData) => {
    const body = { reason: textOf(fields, "reason"), partial };
    const result = await client.read<Result>(path`runs/${runId}/undo`, { body });
    refresh();
    dialog.current?.close();
    location.hash = path`#/runs/${result.runId}`;
  });

  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <Form class="stack" onSubmit={undo.run}>
        <h2 id={id}>Undo this run?</h2>
        <Loaded resource={preview}>{(data) => <Writes preview={data} />}</Loaded>
        {preview.data && !hasWork && <Notice>There is nothing that can be undone.</Notice>}
        {hasWork && (
          <label>
            Reason, for the audit log
            <textarea name="reason" rows={2} maxLength={4000} required />
          </label>
        )}
        <Problem error={undo.error} />
        <div class="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Go back
          </button>
          {hasWork && (
            <button type="submit" class="danger" aria-busy={undo.busy}>
              {partial ? "Undo the rest" : "Undo it"}
            </button>
          )}
        </div>
      </Form>
    </dialog>
  );
}

function Writes({ preview: { writes, triggered } }: { preview: UndoPreview }): VNode {
  return (
    <>
      <ol class="steps" aria-label="Writes, the latest first">
        {writes.map(({ runId, key, name, tool, args, state, note }) => (
          <li key={`${runId}:${key}`}>
            <div class="row spread">
              <span>
                <code class="strong">{tool}</code> {name !== tool && <span class="hint">{name}</span>}
              </span>
              <Badge tone={POSSIBLE[state] ? "plain" : "bad"}>{POSSIBLE[state] ?? "Cannot be undone"}</Badge>
            </div>
            {note && <p class="text-warn">{note}</p>}
            <FoldedJson title="Arguments" value={args} />
          </li>
        ))}
      </ol>
      {triggered.map((runId) => (
        <p key={runId} class="text-warn">
          It set off <a href={path`#/runs/${runId}`}>another run</a>, which is not undone with it.
        </p>
      ))}
    </>
  );
}
