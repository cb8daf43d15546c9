import { escapeHtml } from "./from-html.js";

const MARKUP = new RegExp(
  [
    String.raw`\\(?<escaped>.)`,
    String.raw`(?<![\p{L}\p{N}])(?:${[
      "``(?<literal>.+?)``",
      "(?::(?<role>[\\w:.+-]+):)?`(?<interpreted>[^`]+)`_{0,2}",
      String.raw`(?<stars>\*\*?)(?<stressed>[^\s*](?:[^*]*[^\s*])?)\k<stars>`,
      String.raw`\|(?<substituted>[^\s|][^|]*)\|_{0,2}`,
      String.raw`\[#?(?<note>[\w*-]*)\]_`,
    ].join("|")})(?![\p{L}\p{N}])`,
    "[&<]",
  ].join("|"),
  "gsu",
);
/** reStructuredText has no strike of its own, so writers define a role by one of these names. */
const STRUCK = /^(?:strike|strikethrough|del)$/;

/** A paragraph of reStructuredText as it is shown, without its inline markup. */
export function inlineHtml(text: string, substitutions: ReadonlyMap<string, string>): string {
  let html = "";
  let at = 0;
  for (const { 0: whole, index, groups = {} } of text.matchAll(MARKUP)) {
    html += text.slice(at, index) + shown(whole, groups, substitutions);
    at = index + whole.length;
  }
  return html + text.slice(at);
}

function shown(
  whole: string,
  groups: Record<string, string | undefined>,
  substitutions: ReadonlyMap<string, string>,
): string {
  const { escaped, literal, role = "", interpreted, stressed, substituted = "", note } = groups;
  const replacement = substitutions.get(substituted);
  if (replacement !== undefined) return inlineHtml(replacement, new Map());
  if (note !== undefined) return `[${note || "*"}]`;
  if (interpreted === undefined) return escapeHtml(escaped?.trim() ?? literal ?? stressed ?? whole);
  if (STRUCK.test(role)) return "";
  const label = escapeHtml(interpreted.replace(/\s<[^<>]*>$/, ""));
  return role.startsWith("sup") ? `<sup>${label}</sup>` : label;
}
