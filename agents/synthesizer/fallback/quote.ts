import { CALCULATOR, SEARCH } from "../../../evidence/sources/source.js";
import { evidenceOf, type Finding, type Knowledge, type Node, type SubQuery } from "../state.js";
import { choose } from "./choose.js";
import { countTerms, readQuestion, reworded, weighed } from "./question.js";
import { quoting } from "./quoting.js";

/** Answers with no model: each part by its best excerpts, quoted. A part that finds none is searched once more. */
export function quote({ corpus }: Knowledge): Node {
  return async ({ parts, lookups, rounds, isBare }, run) => {
    const findings: Finding[] = [];
    const pending: SubQuery[] = [];
    const gaps: string[] = [];
    for (const [index, part] of parts.entries()) {
      const own = lookups.filter((lookup) => lookup.part === index);
      const evidence = evidenceOf(own, run);
      if (own.some(({ to }) => to === CALCULATOR)) {
        findings.push(...evidence.map(({ id, text }) => calculated(id, text)));
        continue;
      }

      const counts = await run.observe(`question:${rounds}:${index + 1}`, () =>
        countTerms(corpus, part, run.principal),
      );
      const question = weighed(readQuestion(part, counts.language), counts);
      const chosen = choose(question, evidence);
      if (chosen) {
        const withTitle = new Set(chosen.excerpts.map(([first]) => first?.evidence.title)).size > 1;
        findings.push(...chosen.excerpts.map((excerpt) => quoting(excerpt, chosen.support, part.text, withTitle)));
        continue;
      }
      gaps.push(part.text);
      const input = rounds === 1 && !isBare && reworded(part.text, question.language);
      if (input) pending.push({ to: SEARCH, input, part: index });
    }
    return { findings, gaps, pending };
  };
}

function calculated(evidenceId: string, text: string): Finding {
  return { quotes: [{ evidenceId, start: 0, end: text.length }], support: 1, premises: [] };
}
