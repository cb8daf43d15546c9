/** HTML or XML that is safe as it stands. Only `markup` makes it, so any other string is text. */
export interface Markup {
  readonly source: string;
}

type Content = Markup | string | number | false | null | undefined | Content[];

/** What XML cannot hold at all, and what would reorder the text around it. */
const UNSAFE = /(?![\t\n])[\p{Cc}\p{Cs}\uFFFE\uFFFF\u202A-\u202E\u2066-\u2069]/gu;

/** A template whose values are escaped, unless they are themselves markup. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return { source: parts.map((part, index) => part + sourceOf(values[index])).join("") };
}

function sourceOf(content: Content): string {
  if (Array.isArray(content)) return content.map(sourceOf).join("");
  if (content === false || content === null || content === undefined) return "";
  if (typeof content === "object") return content.source;
  return String(content)
    .replaceAll("\r\n", "\n")
    .replace(UNSAFE, "\uFFFD")
    .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
