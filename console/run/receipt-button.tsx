import type { VNode } from "preact";
import { path } from "../api/path.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { Icon } from "../ui/icon.js";
import { Problem } from "../ui/states.js";

const KEEP_MS = 60_000;

/** A plain link could not send the key. */
export function ReceiptButton({ runId }: { runId: string }): VNode {
  const { client } = useSession();
  const download = useAction(async () => {
    const text = JSON.stringify(await client.read(path`runs/${runId}/receipt`), null, 2);
    const href = URL.createObjectURL(new Blob([text, "\n"], { type: "application/json" }));
    Object.assign(document.createElement("a"), { href, download: `receipt-${runId}.json` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
  });
  return (
    <>
      <button type="button" aria-busy={download.busy} onClick={download.run}>
        <Icon name="download" /> Download the receipt
      </button>
      <Problem error={download.error} />
      <p class="hint">
        Check it without this server:
        <br />
        <code>fourfold audit verify FILE</code>
      </p>
    </>
  );
}
