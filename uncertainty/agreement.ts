import { totalOf } from "./arithmetic.js";
import { type Cluster, type ClusterOptions, clusterAnswers } from "./cluster.js";

export interface SemanticEntropy {
  /** In nats. */
  entropy: number;
  /** 100 when all answers agree, 0 when no two do, and 0 with fewer than two. */
  score: number;
  level: "HIGH" | "MEDIUM" | "LOW" | "VERY_LOW";
  clusters: Cluster[];
  /** Each cluster's share of the answers that are not empty. */
  distribution: number[];
}

export interface SelfConsistency {
  /** Absent when every answer is empty. */
  answer?: string;
  votes: number;
  /** The winner's share of all answers, empty ones included, from 0 to 100; 0 with fewer than two. */
  score: number;
  tied: boolean;
  clusters: Cluster[];
}

/** How far several answers to one question are spread over different meanings. */
export function semanticEntropy(answers: readonly string[], options?: ClusterOptions): SemanticEntropy {
  const clusters = clusterAnswers(answers, options);
  const votes = votesOf(clusters);
  const entropy = entropyOf(votes);
  const score = 100 * concentrationOf(votes);
  return { entropy, score, level: score > 0 ? levelOf(entropy) : "VERY_LOW", clusters, distribution: sharesOf(votes) };
}

/** The majority vote among several answers to one question. */
export function selfConsistency(answers: readonly string[], options?: ClusterOptions): SelfConsistency {
  const clusters = clusterAnswers(answers, options);
  const [votes = 0, runnerUp] = votesOf(clusters);
  const score = answers.length < 2 ? 0 : (100 * votes) / answers.length;
  return { answer: clusters[0]?.answer, votes, score, tied: votes === runnerUp, clusters };
}

export function votesOf(clusters: readonly Cluster[]): number[] {
  return clusters.map(({ members }) => members.length);
}

export function entropyOf(votes: readonly number[]): number {
  return sharesOf(votes).reduce((sum, share) => (share > 0 ? sum - share * Math.log(share) : sum), 0);
}

/** One less the entropy's share of its maximum. A lone answer agrees with nothing, so it gives 0. */
export function concentrationOf(votes: readonly number[]): number {
  return votes.every((count) => count < 2) ? 0 : 1 - entropyOf(votes) / Math.log(totalOf(votes));
}

function sharesOf(votes: readonly number[]): number[] {
  const total = totalOf(votes);
  return votes.map((count) => count / total);
}

function levelOf(entropy: number): SemanticEntropy["level"] {
  if (entropy <= 0.3) return "HIGH";
  if (entropy <= 0.7) return "MEDIUM";
  return entropy <= 1.5 ? "LOW" : "VERY_LOW";
}
