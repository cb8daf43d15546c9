const numbers = new Intl.NumberFormat("en");

export function duration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(1)} s`;
  return ms < 3_600_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${numbers.format(count)} ${count === 1 ? noun : plural}`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

/** "awaiting_review" reads "Awaiting review". */
export function label(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ").toLowerCase();
}

/** "orderId" and "order_id" read "Order id". */
export function fieldLabel(name: string): string {
  return label(name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})/gu, " "));
}

/** Text in which no character can hide or reorder another, since a reviewer approves what they see. */
export function exactText(text: string): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u007f-\u009f]/gu, (character) =>
    character.split("").map(escaped).join(""),
  );
}

export function exactJson(value: unknown, indent?: number): string {
  return exactText(JSON.stringify(value, null, indent) ?? "nothing");
}
