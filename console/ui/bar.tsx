import type { VNode } from "preact";

/** A stretch of a track, in shares of it. It only illustrates a number that stands beside it. */
export function Bar({ from = 0, share }: { from?: number; share: number }): VNode {
  return (
    <span class="bar" aria-hidden="true">
      {share > 0 && <i style={{ left: `min(${from * 100}%, 100% - 3px)`, width: `${share * 100}%` }} />}
    </span>
  );
}
