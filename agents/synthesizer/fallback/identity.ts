import { formOf, type Identifier, identifiersIn, mentionOf } from "../../../language/identifiers.js";
import { withoutMarkup } from "../../../language/markup.js";
import { terms } from "../../../language/terms.js";
import type { Statement } from "../statements.js";
import type { Question } from "./question.js";

/** Whether a statement is about all that a question names, about a lookalike of one of them, or does not say. */
export type Identity = "same" | "other" | "unnamed";
type Mention = ReturnType<typeof mentionOf>;

/** For each statement of one passage. One that names none of a family is about the last that was named before it. */
export function identitiesOf(question: Question, statements: Statement[]): Identity[] {
  const texts = statements.map(({ text }) => withoutMarkup(text));
  const named = question.identifiers.map((sought) => mentionsOf(sought, statements, texts));
  const unsigned = unsignedIn(question, statements).map((sought) => mentionsOf(sought, statements, texts));
  return statements.map((_, at) => {
    if ([...named, ...unsigned].some((mentions) => mentions[at] === "other")) return "other";
    return question.identifiers.every(({ isDoubtful }, index) => isDoubtful || named[index]?.[at]) ? "same" : "unnamed";
  });
}

/** Whoever asks about "Team" does not mean "Team+". */
function unsignedIn({ identifiers, terms: asked }: Question, statements: Statement[]): Identifier[] {
  const passage = [statements[0]?.context, statements[0]?.evidence.text].join("\n");
  if (!/\p{L}[+#]/u.test(passage)) return [];
  const isAsked = (family: string): boolean =>
    asked.some(({ stem }) => stem === family) && !identifiers.some((each) => each.family === family);
  const signed = identifiersIn(passage).filter((each) => formOf(each) === "sign" && isAsked(each.family));
  return [...new Set(signed.map(({ family }) => family))].map((family) => ({ family, member: "" }));
}

function mentionsOf(sought: Identifier, statements: Statement[], texts: string[]): Mention[] {
  const own = texts.map((text) => mentionIn(sought, text));
  const inPassage = own.find((each) => each && each !== "other") ?? own.find(Boolean);
  return statements.map(({ context }, at) => {
    const heading = context
      .split(/\n| > /)
      .map((line) => mentionIn(sought, line))
      .findLast(Boolean);
    // Under the heading "Plan A", a sentence that mentions Plan B is still about Plan A.
    if (heading === "same" && sought.member !== "") return "same";
    const before = own.slice(0, at).findLast((each, index) => each && statements[index]?.context === context);
    return own[at] ?? before ?? heading ?? inPassage;
  });
}

/** A word with no sign is one more of its family. */
function mentionIn(sought: Identifier, text: string): Mention {
  const isBare =
    formOf(sought) === "sign" && terms(text.replace(/\p{L}+[+#]+/gu, ""), "english").includes(sought.family);
  return mentionOf(sought, [...identifiersIn(text), ...(isBare ? [{ family: sought.family, member: "" }] : [])]);
}
