import { isWriteName } from "../retail/tools.js";
import type { Task, Turn } from "./conversation.js";

const OUTPUT_SHOWN = 200;

/** A conversation in Markdown, for a person to read. `ending` is absent while it goes on. */
export function renderTranscript(task: Task, turns: Turn[], ending?: object): string {
  const gold = task.actions.filter(({ name }) => isWriteName(name));
  const blocks = [
    `# Task ${task.task_id}`,
    `Brief: ${task.instruction}`,
    `Gold writes:\n${gold.map(({ name, kwargs }) => `- ${name} ${JSON.stringify(kwargs)}`).join("\n") || "none"}`,
    ...turns.flatMap(renderTurn),
    ending && `## Verdict\n\n${JSON.stringify(ending)}`,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function renderTurn({ message, agrees, calls, reply }: Turn): string[] {
  const notes = [reply?.pattern, reply?.status, reply?.error?.message].filter(Boolean).join(", ");
  return [
    `**Customer${agrees ? " (agrees)" : ""}:** ${message}`,
    calls.map(renderCall).join("\n"),
    reply ? `**Agent${notes && ` (${notes})`}:** ${reply.answer}` : "",
  ];
}

function renderCall({ tool, args, output, error, forbidden }: Turn["calls"][number]): string {
  const outcome = error ? `Error: ${error}` : JSON.stringify(output).slice(0, OUTPUT_SHOWN);
  return `- ${tool} ${JSON.stringify(args)} → ${outcome}${forbidden ? ` (forbidden unless ${forbidden})` : ""}`;
}
