/** Why a text is refused, and where: a path such as "actions[1].args", or a line. */
export interface Flaw {
  place: string;
  message: string;
}

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|[{}[\],]/g;

/** Parses JSON, but refuses what a person would read otherwise than the parser: a repeated key, or a rounded number. */
export function parseStrictly(text: string): { value: unknown; flaw?: undefined } | { flaw: Flaw } {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    return { flaw: syntaxFlaw(text, String(error)) };
  }
  const flaw = ambiguity(text);
  return flaw ? { flaw } : { value };
}

function syntaxFlaw(text: string, error: string): Flaw {
  const end = text.trimEnd().length;
  const position = /end of JSON/.test(error) ? end : Number(/at position (\d+)/.exec(error)?.[1] ?? Number.NaN);
  if (Number.isNaN(position)) return { place: "its text", message: `It is not JSON (${error.replace(/\s+/g, " ")}).` };
  const place = `line ${text.slice(0, position).split("\n").length}`;
  return { place, message: position >= end ? "It is truncated. Get the whole file." : "It is not JSON." };
}

function ambiguity(text: string): Flaw | undefined {
  const open: { keys?: Set<string>; at: string | number }[] = [];
  const here = (): string =>
    open.map(({ at }, depth) => (typeof at === "number" ? `[${at}]` : depth === 0 ? at : `.${at}`)).join("");
  let previous = "";
  for (const [token] of text.matchAll(TOKEN)) {
    const inner = open.at(-1);
    if (token === "{") open.push({ keys: new Set(), at: "" });
    else if (token === "[") open.push({ at: 0 });
    else if (token === "}" || token === "]") open.pop();
    else if (token === ",") {
      if (typeof inner?.at === "number") inner.at++;
    } else if (!token.startsWith('"')) {
      if (digits(token) !== digits(String(Number(token)))) {
        return { place: here(), message: "The number has more digits than a signature can cover." };
      }
    } else if (inner?.keys && (previous === "{" || previous === ",")) {
      const key: string = JSON.parse(token);
      inner.at = key;
      if (inner.keys.has(key)) return { place: here(), message: "The key stands twice, so one of them was added." };
      inner.keys.add(key);
    }
    previous = token;
  }
  return undefined;
}

/** The significant digits, so that 1e-7 and 0.00000010 are alike. */
function digits(number: string): string {
  return /[1-9](?:\d*[1-9])?/.exec(number.replace(/[eE].*|\./g, ""))?.[0] ?? "";
}
