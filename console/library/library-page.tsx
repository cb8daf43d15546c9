import type { VNode } from "preact";
import { useRole } from "../api/session.js";
import { Heading } from "../ui/heading.js";
import { Empty } from "../ui/states.js";
import { DeadLetters } from "./dead-letters.js";
import { Documents } from "./documents.js";
import { SharedState } from "./shared-state.js";
import { StaleAnswers } from "./stale-answers.js";
import { Tools } from "./tools.js";
import { Triggers } from "./triggers.js";
import { Workflows } from "./workflows.js";

const SHELVES: { name: string; title: string; View(props: { item?: string }): VNode; needsAdmin?: true }[] = [
  { name: "documents", title: "Documents", View: Documents },
  { name: "stale", title: "Stale answers", View: StaleAnswers },
  { name: "workflows", title: "Workflows", View: Workflows },
  { name: "tools", title: "Tools", View: Tools },
  { name: "triggers", title: "Triggers", View: Triggers, needsAdmin: true },
  { name: "state", title: "State", View: SharedState },
  { name: "dead-letters", title: "Dead letters", View: DeadLetters, needsAdmin: true },
];

export function LibraryPage({ shelf = "documents", item }: { shelf?: string; item?: string }): VNode {
  const isAdmin = useRole("admin");
  const shown = SHELVES.find(({ name }) => name === shelf);
  return (
    <div class="page">
      <Heading title="Library" />
      <nav class="tabs" aria-label="Library">
        {SHELVES.map(({ name, title }) => (
          <a key={name} href={`#/library/${name}`} aria-current={name === shelf ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {!shown ? (
        <Empty title="There is no such page">Choose one above.</Empty>
      ) : shown.needsAdmin && !isAdmin ? (
        <Empty title={`${shown.title} are for admins`}>
          Seeing them takes the role “admin”. Ask someone who has it.
        </Empty>
      ) : (
        <shown.View item={item} />
      )}
    </div>
  );
}
