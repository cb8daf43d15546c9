import { CALCULATOR, SEARCH } from "../../../evidence/sources/source.js";
import { evidenceOf, type Finding, type Knowledge, type Node, type SubQuery } from "../state.js";
import { choose } from "./choose.js";
import { countTerms, readQuestion, reworded, weighed } from "./question.js";

/** Answers with no model: each part by its best statements, quoted. A part that finds none is searched once more. */
export function quote({ corpus }: Knowledge): Node {
  return async ({ parts, lookups, rounds, isBare }, run) => {
    const findings: Finding[] = [];
    const pending: SubQuery[] = [];
    const gaps: string[] = [];
    for (const [index, part] of parts.entries()) {
      const own = lookups.filter((lookup) => lookup.part === index);
      const evidence = evidenceOf(own, run);
      if (own.some(({ to }) => to === CALCULATOR)) {
        findings.push(
          ...evidence.map(({ id, text }) => ({ ...quoted(id, { start: 0, end: text.length }, 1), premises: [] })),
        );
        continue;
      }

      const counts = await run.observe(`question:${rounds}:${index + 1}`, () =>
        countTerms(corpus, part, run.principal),
      );
      const question = weighed(readQuestion(part, counts.language), counts);
      const chosen = choose(question, evidence);
      findings.push(...chosen.map(({ statement, support }) => quoted(statement.evidence.id, statement, support)));
      if (chosen.length > 0) continue;
      gaps.push(part.text);
      const input = rounds === 1 && !isBare && reworded(part.text, question.language);
      if (input) pending.push({ to: SEARCH, input, part: index });
    }
    return { findings, gaps, pending };
  };
}

function quoted(evidenceId: string, { start, end }: { start: number; end: number }, support: number): Finding {
  return { quotes: [{ evidenceId, start, end }], support };
}
