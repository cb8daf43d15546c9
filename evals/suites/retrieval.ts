import { mean } from "../../uncertainty/arithmetic.js";
import { presentSets, readRows } from "../data-sets.js";
import type { Suite, SuiteContext, SuiteReport } from "../suite.js";
import { measureFusion } from "./retrieval/fusion.js";
import { grade, type LabelledQuery } from "./retrieval/grade.js";
import { plainBm25 } from "./retrieval/plain-bm25.js";

interface Case {
  /** The set and the measure: "scifactNdcgAt10". */
  metric: string;
  product: number;
  baseline: number;
  /** The default weights were chosen on the first, third, fifth… query of each public set. */
  isHeldOut: boolean;
  misplacedHits: number;
}

/** Folder names. "retrieval" is for a set of your own; a small invented one ships. */
const SETS = ["scifact", "hotpotqa", "xquad-de", "xquad-zh", "retrieval"];
/** Its rows bring their own vectors. Nothing was tuned on it. */
const WITH_VECTORS = "ticket-vectors";

/** Ingests each set into a database of its own, and grades `search` beside plain BM25. */
export const suite: Suite = async (context) => {
  let cases: Case[] = [];
  let fusion: SuiteReport | undefined;
  for (const name of presentSets(context.data, [...SETS, WITH_VECTORS])) {
    if (name === WITH_VECTORS) fusion = await measureFusion(context, name);
    else cases = cases.concat(await measure(context, name));
  }
  const heldOut = cases.filter(({ isHeldOut }) => isHeldOut);
  const tunedOn = cases.filter(({ isHeldOut }) => !isHeldOut);
  return {
    cases: cases.length + (fusion?.cases ?? 0),
    metrics: {
      ...means(cases, "product"),
      ...fusion?.metrics,
      hitsNotVerbatim: cases.reduce((sum, { misplacedHits }) => sum + misplacedHits, 0),
    },
    baselines: { ...means(cases, "baseline"), ...fusion?.baselines },
    details: {
      oddQueries: { metrics: means(tunedOn, "product"), baselines: means(tunedOn, "baseline") },
      evenQueries: { metrics: means(heldOut, "product"), baselines: means(heldOut, "baseline") },
    },
  };
};

async function measure({ data, open, progress }: SuiteContext, name: string): Promise<Case[]> {
  const rows = await readRows<{ id: string; title?: string; text: string }>(data, `${name}/corpus.jsonl`);
  const documents = rows.map(({ id, title, text }) => ({ id, title, text }));
  const queries = await readRows<LabelledQuery>(data, `${name}/queries.jsonl`);
  const baseline = plainBm25(documents);
  const prefix = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const app = await open();
  try {
    await app.ingest(documents, { onProgress: ({ done, total }) => progress(`${name}: ingest`, done, total) });
    const texts = new Map<string, string>();
    const cases: Case[] = [];
    for (const [index, query] of queries.entries()) {
      const hits = await app.search(query.text, { limit: 10 });
      const found = hits.map(({ documentId }) => documentId);
      for (const id of found) if (!texts.has(id)) texts.set(id, (await app.document(id)).text);
      const { measure, value } = grade(query, found);
      cases.push({
        metric: prefix + measure,
        product: value,
        baseline: grade(query, baseline(query.text)).value,
        isHeldOut: index % 2 === 1,
        misplacedHits: hits.filter((hit) => texts.get(hit.documentId)?.slice(hit.start, hit.end) !== hit.text).length,
      });
      progress(`${name}: search`, index + 1, queries.length);
    }
    return cases;
  } finally {
    await app.close();
  }
}

function means(cases: Case[], of: "product" | "baseline"): Record<string, number> {
  return Object.fromEntries(
    [...new Set(cases.map(({ metric }) => metric))].map((metric) => {
      const own = cases.filter((each) => each.metric === metric);
      return [metric, mean(own.map((each) => each[of]))];
    }),
  );
}
