import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import { useSession } from "../api/session.js";
import { InboxContext } from "../reviews/inbox.js";
import { Brand } from "./brand.js";
import { ThemeToggle } from "./theme-toggle.js";

const AREAS = { ask: "Ask", runs: "Runs", reviews: "Reviews", library: "Library" };

export function Header({ area, onSignOut }: { area: string; onSignOut?(): void }): VNode {
  const { principal } = useSession();
  const { count } = useContext(InboxContext);
  return (
    <header class="top">
      <Brand />
      <nav aria-label="Areas">
        {Object.entries(AREAS).map(([name, label]) => (
          <a key={name} href={`#/${name}`} aria-current={name === area ? "page" : undefined}>
            {label}
            {name === "reviews" && count && (
              <span class="count">
                {count}
                <span class="unseen"> open</span>
              </span>
            )}
          </a>
        ))}
      </nav>
      <div class="account">
        <span class="principal" title={`Roles: ${principal.roles.join(", ") || "none"}`}>
          {principal.id}
        </span>
        {onSignOut && (
          <button type="button" class="quiet" onClick={onSignOut}>
            Sign out
          </button>
        )}
        <ThemeToggle />
      </div>
    </header>
  );
}
