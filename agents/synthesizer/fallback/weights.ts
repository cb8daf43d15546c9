import type { AnsweringSignals, RankingSignals } from "./signals.js";

// Printed by `npx jiti scripts/fit-quoting.ts DATA`, which says what they are fitted on. The bias is the
// threshold: it is then moved until `fourfold eval answers` abstains on 97%, which leaves a margin for other data.

export const RANKING: RankingSignals = {
  terms: 2.63,
  placed: 1.4,
  nearby: 4.58,
  referred: 2.31,
  followed: 1.11,
  passage: 4.28,
  phrases: 1.78,
  opens: 0.31,
  fits: 1.2,
  fitsValue: 1.39,
  length: -0.14,
};

export const ANSWERING: AnsweringSignals = {
  bias: -0.05,
  share: 3.15,
  nearby: 1.77,
  passage: 0.95,
  heading: 4.26,
  phrases: 2.01,
  missing: -0.97,
  missingNames: -1.29,
  misfit: -1.11,
  length: -1.03,
  corpus: -0.32,
};
