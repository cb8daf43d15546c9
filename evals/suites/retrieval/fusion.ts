import { FourfoldError } from "../../../core/errors.js";
import type { Embedder } from "../../../models/model.js";
import { servicesOf } from "../../../runtime/fourfold.js";
import { mean } from "../../../uncertainty/arithmetic.js";
import { readRows } from "../../data-sets.js";
import type { SuiteContext, SuiteReport } from "../../suite.js";
import { grade, type LabelledQuery } from "./grade.js";

interface Embedded {
  text: string;
  vector: number[];
}

/** The share of the score that vectors decide, for each of the fusion's two parts alone. */
const PARTS = { ByWords: 0, ByVectors: 1 };

/** Grades `search` on a set whose rows bring their own vectors, beside its two parts. */
export async function measureFusion({ data, open, progress }: SuiteContext, name: string): Promise<SuiteReport> {
  const documents = await readRows<Embedded & { id: string }>(data, `${name}/corpus.jsonl`);
  const queries = await readRows<Embedded & LabelledQuery>(data, `${name}/queries.jsonl`);
  const app = await open({ embeddings: recorded(name, [...documents, ...queries]) });
  const scoreOf = async (search: (text: string) => Promise<{ documentId: string }[]>): Promise<number> => {
    const values: number[] = [];
    for (const query of queries) {
      const found = (await search(query.text)).map(({ documentId }) => documentId);
      values.push(grade(query, found).value);
      progress(`${name}: search`, values.length, queries.length);
    }
    return mean(values);
  };
  try {
    await app.ingest(documents.map(({ id, text }) => ({ id, title: "", text })));
    const baselines: Record<string, number> = {};
    for (const [part, vector] of Object.entries(PARTS)) {
      baselines[`fusion${part}`] = await scoreOf((text) =>
        servicesOf(app).corpus.search(text, { weights: { vector } }),
      );
    }
    return { cases: queries.length, metrics: { fusionNdcgAt10: await scoreOf(app.search) }, baselines };
  } finally {
    await app.close();
  }
}

function recorded(name: string, rows: Embedded[]): Embedder {
  const vectors = new Map(rows.map(({ text, vector }) => [text.trim(), vector]));
  const vectorOf = (text: string): number[] => {
    const vector = vectors.get(text.trim());
    if (vector) return vector;
    throw new FourfoldError(
      "invalid_input",
      `${name} has no vector for "${text.slice(0, 60)}". Make each row one passage.`,
    );
  };
  return { id: `recorded:${name}`, embed: async (texts) => texts.map(vectorOf) };
}
