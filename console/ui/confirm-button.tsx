import type { VNode } from "preact";
import { useId, useRef } from "preact/hooks";
import { useAction } from "../api/use-action.js";
import { Problem } from "./states.js";

interface Props {
  title: string;
  question: string;
  consequence: string;
  onConfirm(): Promise<unknown>;
}

/** A button that asks first, for what cannot simply be taken back. */
export function ConfirmButton({ title, question, consequence, onConfirm }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const close = (): void => dialog.current?.close();
  const confirm = useAction(() => onConfirm().then(close));
  return (
    <>
      <button type="button" onClick={() => dialog.current?.showModal()}>
        {title}
      </button>
      <dialog ref={dialog} aria-labelledby={id}>
        <div class="stack">
          <h2 id={id}>{question}</h2>
          <p>{consequence}</p>
          <Problem error={confirm.error} />
          <div class="row end">
            <button type="button" onClick={close}>
              Go back
            </button>
            <button type="button" class="danger" aria-busy={confirm.busy} onClick={confirm.run}>
              {title}
            </button>
          </div>
        </div>
      </dialog>
    </>
  );
}
