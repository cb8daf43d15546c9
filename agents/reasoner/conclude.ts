import type { Reasoning } from "../../core/reasoning.js";
import { votesOf } from "../../uncertainty/agreement.js";
import type { Cluster } from "../../uncertainty/cluster.js";
import { isSettled } from "../../uncertainty/stopping.js";
import type { PatternRun } from "../graph.js";
import { certaintyOf } from "./certainty.js";
import { inferenceOf, samplingOf } from "./explain.js";
import { type EnteredSample, samplesOf } from "./sample.js";
import type { ReasonerState, ReasonerUpdate } from "./state.js";

const DECLINES = /^(?:i (?:do not|don['’]t) know|i(?: am|['’]m) not sure|(?:i have )?no idea)\W*$/i;

/** Gives the vote's winner, with the reasoning of a sample that chose it, or abstains if the samples gave none. */
export function conclude({ decomposition, draws, count }: ReasonerState, run: PatternRun): ReasonerUpdate {
  const samples = samplesOf(draws, run);
  const membersOf = ({ members }: Cluster): EnteredSample[] => samples.filter((_, index) => members.includes(index));
  const [winner, ...rivals] = count.clusters;
  const supporters = winner ? membersOf(winner) : [];
  const speaker = supporters.find(({ answer }) => answer.trim() === winner?.answer);
  const reasoning: Reasoning = {
    method: decomposition.kind === "closed" ? "vote" : "synthesis",
    subquestions: decomposition.subquestions,
    steps: speaker?.steps ?? [],
    clusters: count.clusters.map(({ answer, members }) => ({ answer, votes: members.length })),
    dissent: rivals.map((rival) => dissentOf(rival, membersOf(rival), draws.drawn)),
    sampling: samplingOf(draws, isSettled({ votes: votesOf(count.clusters), drawn: draws.drawn })),
  };
  if (!winner || !speaker || DECLINES.test(winner.answer)) {
    const answer = "The model gave no answer to this. Rephrase the request, or give it more context.";
    return { outcome: { status: "abstained", answer, reasoning, gaps: [run.task.request] } };
  }

  const { answer } = winner;
  const certainty = certaintyOf(supporters, votesOf(rivals), draws.drawn);
  const premises = speaker.steps.map((statement) => ({ statement, evidence: speaker.id }));
  const inference = inferenceOf({ type: speaker.inference, premises, conclusion: answer }, supporters, certainty.score);
  return { outcome: { status: "completed", answer, certainty, reasoning, inference } };
}

function dissentOf({ answer }: Cluster, members: readonly EnteredSample[], drawn: number): string {
  const reasons = members[0]?.steps.join(" ").trim();
  return `${members.length} of ${drawn} samples answered "${answer}".${reasons ? ` ${reasons}` : ""}`;
}
