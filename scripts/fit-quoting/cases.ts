import { passageOf } from "../../agents/passages.js";
import { partsOf } from "../../agents/synthesizer/decompose.js";
import { countTerms } from "../../agents/synthesizer/fallback/question.js";
import { PASSAGES_PER_SEARCH } from "../../agents/synthesizer/forage.js";
import type { Part } from "../../agents/synthesizer/state.js";
import type { Evidence } from "../../core/evidence.js";
import { articleOf } from "../../evals/suites/answers.js";
import { type LabelledQuestion, readQuestions } from "../../evals/suites/helpdesk/questions.js";
import { createCorpus } from "../../evidence/corpus/corpus.js";
import type { DocumentInput } from "../../evidence/document.js";
import { outline } from "../../evidence/read/markdown.js";
import { openDatabase } from "../../store/open.js";

/** A question, with what a library gave for it. */
export interface Case extends LabelledQuestion {
  set: string;
  part: Part;
  counts: Awaited<ReturnType<typeof countTerms>>;
  passages: Evidence[];
}

interface Library {
  set: string;
  documents: DocumentInput[];
  questions: LabelledQuestion[];
}

/** Searches for every question. One whose document is not in the library has no answer there. */
export async function collectCases(data: string): Promise<Case[]> {
  const db = await openDatabase("memory");
  const corpus = createCorpus(db);
  const cases: Case[] = [];
  for (const [index, { set, documents, questions }] of (await librariesOf(data)).entries()) {
    // A role keeps each library apart from the others in the one database.
    const principal = { id: "fit", roles: [`library${index}`] };
    const read = documents.map(async ({ id, title = id, text }) => {
      const { sections } = await outline(text);
      return { id: `${index}/${id}`, title, text, sections, roles: principal.roles };
    });
    await corpus.put(await Promise.all(read));
    for (const question of questions) {
      const [part, ...more] = partsOf(question.text);
      if (!part || more.length > 0) continue;
      const query = `${part.text} ${part.background ?? ""}`;
      const hits = await corpus.search(query, { limit: PASSAGES_PER_SEARCH, principal });
      const passages = hits.map((hit) => {
        const documentId = hit.documentId.slice(`${index}/`.length);
        return { ...passageOf(hit), ...hit, documentId, id: "", retrievedAt: "" };
      });
      const evidence = question.evidence.filter(({ documentId }) => documents.some(({ id }) => id === documentId));
      cases.push({ ...question, set, evidence, part, passages, counts: await countTerms(corpus, part, principal) });
    }
  }
  await db.close();
  return cases;
}

async function librariesOf(data: string): Promise<Library[]> {
  const whole = async (root: string, set: string): Promise<Library> => ({ set, ...(await readQuestions(root, set)) });
  // Invented and model-labelled, since no public set asks short questions of a small handbook.
  const handbooks = await whole("scripts/fit-quoting", "handbooks");
  const folderOf = ({ id }: { id: string }): string => id.replace(/\/.*/, "");
  return [
    ...(await Promise.all(["techqa", "wixqa", "mtrag"].map((set) => whole(data, set)))),
    ...[...new Set(handbooks.documents.map(folderOf))].map((folder) => ({
      set: "handbooks",
      documents: handbooks.documents.filter((each) => folderOf(each) === folder),
      questions: handbooks.questions.filter((each) => folderOf(each) === folder),
    })),
    ...articleLibraries(await whole(data, "squad2")),
    ...articleLibraries(await whole(data, "xquad-de")),
    ...articleLibraries(await whole(data, "xquad-zh")),
  ];
}

/** Every second question, asked of a library without every third article and of small ones. Half the articles are held out. */
function articleLibraries({ set, documents, questions }: Library): Library[] {
  const articles = [...new Set(documents.map(({ id }) => articleOf(id)))].sort();
  const rankOf = (id = ""): number => articles.indexOf(articleOf(id));
  const sample = questions
    .filter(({ evidence }) => evidence.length > 0)
    .filter((_, row) => row % 2 === 0)
    .map((each) => ({ ...each, isHeldOut: rankOf(each.evidence[0]?.documentId) % 2 === 1 }));
  const small = articles.slice(0, 8).map((_, rank) => {
    const few = documents.filter(({ id }) => rankOf(id) === rank).slice(0, 4);
    const isAbout = ({ evidence }: LabelledQuestion): boolean => few.some(({ id }) => id === evidence[0]?.documentId);
    const stride = Math.ceil(sample.length / 10);
    return { set, documents: few, questions: sample.filter((each, row) => isAbout(each) || row % stride === rank) };
  });
  return [{ set, documents: documents.filter(({ id }) => rankOf(id) % 3 !== 0), questions: sample }, ...small];
}
