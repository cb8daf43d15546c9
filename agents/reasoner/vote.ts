import { FourfoldError, mustPassThrough } from "../../core/errors.js";
import type { Embedder } from "../../models/model.js";
import { votesOf } from "../../uncertainty/agreement.js";
import { clusterAnswers, couldBeEquivalent, similarEmbeddings } from "../../uncertainty/cluster.js";
import { isSettled, nextWave } from "../../uncertainty/stopping.js";
import { type PatternRun, requireModel } from "../graph.js";
import type { Settings } from "./options.js";
import { equivalencePrompt } from "./prompts.js";
import { equivalenceSchema } from "./replies.js";
import { replyOrFailure } from "./reply-or-failure.js";
import { samplesOf } from "./sample.js";
import type { Count, ReasonerState, ReasonerUpdate } from "./state.js";

type Pairs = Count["same"];

/** Clusters the answers so far, by wording and then by meaning, and sizes the next wave. */
export async function vote(state: ReasonerState, run: PatternRun, settings: Settings): Promise<ReasonerUpdate> {
  const { drawn, halted } = state.draws;
  const question = run.task.request;
  const answers = samplesOf(state.draws, run).map(({ answer }) => answer);
  const wordings = clusterAnswers(answers, { question }).map(({ answer }) => answer);
  const { compared, same } = await compare(wordings, state, run, settings);
  const clusters = clusterAnswers(answers, {
    question,
    equivalent: (a, b) => same.some((pair) => pair.includes(a) && pair.includes(b)),
  });

  const standing = { votes: votesOf(clusters), drawn, maxSamples: settings.maxSamples };
  run.log({
    type: "vote.counted",
    clusters: clusters.map(({ answer, members }) => ({ answer, votes: members.length })),
    settled: isSettled(standing),
  });
  return { count: { clusters, compared, same }, wave: halted ? 0 : nextWave(standing) };
}

/** Asks only when a new wording might match another. If asking fails, they stay apart, which understates certainty. */
async function compare(
  wordings: string[],
  { count, draws }: ReasonerState,
  run: PatternRun,
  { embedder, similarity }: Settings,
): Promise<Omit<Count, "clusters">> {
  const compared = [
    ...new Set(
      pairsOf(wordings)
        .filter((pair) => couldBeEquivalent(...pair))
        .flat(),
    ),
  ];
  if (draws.halted === "budget" || compared.every((wording) => count.compared.includes(wording))) return count;
  const key = `equivalence:${draws.waves}`;
  const same = await (embedder
    ? byEmbeddings(compared, key, run, embedder, similarity)
    : byEntailment(compared, key, run));
  return same ? { compared, same } : count;
}

async function byEmbeddings(
  wordings: string[],
  key: string,
  run: PatternRun,
  embedder: Embedder,
  similarity: number,
): Promise<Pairs | undefined> {
  try {
    // The pairs are logged, not the vectors, which are a thousand times the size.
    return await run.observe(key, async () => {
      const vectors = await embedder.embed(wordings, { kind: "query", signal: run.signal });
      const embeddings = new Map(wordings.map((wording, index) => [wording, vectors[index] ?? []]));
      return pairsOf(wordings).filter((pair) => similarEmbeddings(embeddings, similarity)(...pair));
    });
  } catch (error) {
    if (mustPassThrough(error)) throw error;
    return undefined;
  }
}

async function byEntailment(wordings: string[], key: string, run: PatternRun): Promise<Pairs | undefined> {
  const words = equivalencePrompt(run, wordings);
  const reply = await replyOrFailure(requireModel(run).object({ key, ...words, schema: equivalenceSchema }));
  if (reply instanceof FourfoldError) return undefined;
  return reply.groups.flatMap((numbers) => pairsOf(wordings.filter((_, index) => numbers.includes(index + 1))));
}

function pairsOf(wordings: readonly string[]): Pairs {
  return wordings.flatMap((a, index) => wordings.slice(index + 1).map((b): [string, string] => [a, b]));
}
