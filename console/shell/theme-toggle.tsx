import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { Icon } from "../ui/icon.js";
import { useStored } from "./use-stored.js";

type Theme = "light" | "dark";

/** The system's theme holds until the user chooses the other, and again once they choose the same. */
export function ThemeToggle(): VNode {
  const [chosen, choose] = useStored<Theme | undefined>("localStorage", "theme", undefined);
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = chosen ?? "";
  }, [chosen]);

  const toggle = (): void => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const other = (chosen ?? system) === "dark" ? "light" : "dark";
    choose(other === system ? undefined : other);
  };
  return (
    <button type="button" class="quiet square" aria-label="Switch between light and dark" onClick={toggle}>
      <Icon name="contrast" />
    </button>
  );
}
