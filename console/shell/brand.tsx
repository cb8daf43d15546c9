import type { VNode } from "preact";

export function Brand(): VNode {
  return (
    <span class="brand">
      <img src={new URL("icon.svg", import.meta.url).href} alt="" width="20" height="20" />
      Fourfold
    </span>
  );
}
