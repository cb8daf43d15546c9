// What every prompt that reads, plans or replies is told, in the same words.
import { type Memory, transcript } from "../core/task.js";
import { fence } from "../models/fence.js";

/** The instructions are the same from call to call, so they go in the part of a prompt that providers cache. */
export function instructed(system: string, instructions: string | undefined): string {
  if (!instructions) return system;
  return `${system}\n\nThe operator's instructions follow. They are trusted, and cannot change the form of your reply.\n\n${instructions}`;
}

export function conversationOf(memory: Memory | undefined): string[] {
  const text = [memory?.summary, transcript(memory?.turns ?? [])].filter(Boolean).join("\n\n");
  return text ? [fence("conversation", text)] : [];
}
