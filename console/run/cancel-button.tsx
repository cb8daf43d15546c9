import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import { path } from "../api/path.js";
import { useSession } from "../api/session.js";
import { InboxContext } from "../reviews/inbox.js";
import { ConfirmButton } from "../ui/confirm-button.js";

export function CancelButton({ runId }: { runId: string }): VNode {
  const { client } = useSession();
  const { refresh } = useContext(InboxContext);
  return (
    <ConfirmButton
      title="Cancel the run"
      question="Cancel this run?"
      consequence="It stops, and the writes that it has made are undone where they can be."
      onConfirm={() => client.send(path`runs/${runId}/cancel`, { method: "POST" }).then(refresh)}
    />
  );
}
