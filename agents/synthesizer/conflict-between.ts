import { coreOf, disagreement } from "../../evidence/conflicts.js";
import { formOf, type Identifier, identifiersIn, lookalikes, mentionOf } from "../../language/identifiers.js";
import { terms } from "../../language/terms.js";
import type { Statement } from "./statements.js";

/** Words of a title or heading that say what kind of document it is, and not what it is about. */
const KINDS_OF_DOCUMENT = `policy faq handbook guide manual wiki blog post forum memo note notice page website site terms
  help support rule overview summary general old new current draft final updated official internal archive window period
  md txt pdf docx html csv xlsx json doc document source`;

/** How two statements contradict each other, unless where they stand shows that they speak of different things. */
export function conflictBetween(a: Statement, b: Statement, request: string): string | undefined {
  // One document that gives two values is, nearly always, speaking of two cases.
  if (a.evidence.documentId === b.evidence.documentId) return undefined;
  if (a.evidence.kind !== "passage" && a.evidence.source === b.evidence.source) return undefined;
  const difference = disagreement(a.text, b.text);
  return difference && !headingsDiffer(a, b, request) && !areSiblings(a, b, request) ? difference : undefined;
}

/**
 * Whether their headings name two of a family, as "Invoice 1041" and "Invoice 1042" do. "Returns 2023", "Policy 2"
 * and a file "points-2" may be editions of one rule, so those count only if the request names one.
 */
function areSiblings(a: Statement, b: Statement, request: string): boolean {
  const named = ({ context }: Statement): Identifier[] => context.split("\n").flatMap(identifiersIn);
  const [ours, theirs, asked] = [named(a), named(b), identifiersIn(request)];
  const [subjects, kinds] = [terms(request, "english"), terms(KINDS_OF_DOCUMENT, "english")];
  const numbersFiles = ({ member }: Identifier): boolean =>
    [a, b].some(({ evidence }) => /[-_ ](\d\d?)(?:\.\w+)?$/.exec(evidence.documentId ?? "")?.[1] === member);
  return [...lookalikes(ours, theirs), ...lookalikes(theirs, ours)].some((each) => {
    const isEdition = kinds.includes(each.family) || /^(?:19|20)\d\d/.test(each.member) || numbersFiles(each);
    const isNumber = formOf(each) === "number";
    return mentionOf(each, asked) === "same" || (!isEdition && (!isNumber || subjects.includes(each.family)));
  });
}

/** Whether their headings give two statements different subjects: "Tea returns" and "Kettle returns". */
function headingsDiffer(a: Statement, b: Statement, request: string): boolean {
  const kinds = new Set(terms(KINDS_OF_DOCUMENT, "english"));
  const topics = (text: string): string[] =>
    terms(text.split("\n").map(coreOf).join("\n"), "english").filter(
      (stem) => !kinds.has(stem) && !/^v?\d|^.$/.test(stem),
    );
  const only = (one: Statement, other: Statement): string[] => {
    const elsewhere = topics(`${one.text}\n${other.context}\n${other.text}`);
    return topics(one.context).filter((stem) => !elsewhere.includes(stem));
  };
  const [ours, theirs] = [only(a, b), only(b, a)];
  if (topics(request).some((stem) => ours.includes(stem) || theirs.includes(stem))) return true;
  const areParallel = topics(a.context).some((stem) => topics(b.context).includes(stem));
  return areParallel && ours.length > 0 && theirs.length > 0;
}
