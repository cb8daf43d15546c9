import type { VNode } from "preact";
import { usePatterns } from "../run/use-patterns.js";
import { Form, textOf } from "../ui/form.js";
import { Select } from "../ui/select.js";

export interface Question {
  request: string;
  pattern?: string;
  planOnly?: boolean;
}

interface Props {
  busy: boolean;
  isFollowUp: boolean;
  onAsk(question: Question, onAccepted: () => void): void;
}

export function Composer({ busy, isFollowUp, onAsk }: Props): VNode {
  // The text stays until the server has taken it, so that a refusal loses nothing.
  const submit = (fields: FormData, form: HTMLFormElement): void => {
    const request = textOf(fields, "request");
    if (!request) return;
    onAsk({ request, pattern: textOf(fields, "pattern"), planOnly: fields.has("planOnly") || undefined }, () => {
      const box = form.querySelector("textarea");
      if (box?.value.trim() === request) box.value = "";
    });
  };
  const patterns = usePatterns();
  return (
    <Form class="composer" onSubmit={submit}>
      <textarea
        name="request"
        aria-label="Your request"
        placeholder={isFollowUp ? "Reply, or ask a follow-up" : "Ask a question, or say what to do"}
        rows={1}
        dir="auto"
        required
        onKeyDown={(event) => {
          if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
          event.preventDefault();
          event.currentTarget.form?.requestSubmit();
        }}
      />
      <div class="row spread">
        <details>
          <summary>Options</summary>
          <div class="row">
            <Select title="Pattern" name="pattern" none="Any pattern" options={patterns} />
            <label class="inline">
              <input type="checkbox" name="planOnly" /> Plan only
            </label>
          </div>
        </details>
        <button type="submit" class="primary" aria-busy={busy}>
          Send
        </button>
      </div>
    </Form>
  );
}
