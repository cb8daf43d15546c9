import { type Command, InvalidArgumentError } from "commander";
import { labelPairs, parseLabels } from "../core/label-pairs.js";
import type { Labels } from "../core/labels.js";
import type { Principal } from "../core/principal.js";

/** The flags that every command takes. */
export interface GlobalFlags {
  database?: string;
  schema?: string;
  config?: string;
  model?: string;
  json?: boolean;
}

export interface PrincipalFlags {
  as?: string;
  role?: string[];
}

export interface PageFlags {
  limit?: number;
  cursor?: string;
}

export function withPrincipal(command: Command): Command {
  return command
    .option("--as <id>", "act as this principal, not as the local operator")
    .option("--role <role>", "a role of that principal (repeatable)", repeated);
}

export function principalOf({ as, role }: PrincipalFlags): Principal | undefined {
  return as === undefined && role === undefined ? undefined : { id: as ?? "local:guest", roles: role ?? [] };
}

export function withPaging(command: Command): Command {
  return command.option("--limit <n>", "how many to list", number).option("--cursor <cursor>", "where to go on from");
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function withFilter(command: Command): Command {
  return command.option("--filter <name=value>", "search only the documents with this label (repeatable)", labelled);
}

export function labelled(pair: string, earlier?: Labels): Labels {
  const labels = parseLabels([...labelPairs(earlier), pair]);
  if (!labels) throw new InvalidArgumentError("Write it as name=value, such as product=kettle.");
  return labels;
}

export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}
