import type { AnsweringSignals, RankingSignals } from "./signals.js";

// Printed by `npx jiti scripts/fit-quoting.ts DATA`, which says what they are fitted on.

export const RANKING: RankingSignals = {
  terms: 2.5,
  placed: 1.5,
  nearby: 4,
  referred: 1.7,
  followed: 1,
  passage: 5,
  phrases: 1.5,
  opens: 0.4,
  fits: 1.3,
  fitsValue: 1.1,
  length: -0.3,
};

export const ANSWERING: AnsweringSignals = {
  bias: 1.5,
  share: 3.6,
  nearby: 1.6,
  passage: 1.4,
  heading: 2.5,
  phrases: 1.8,
  missing: -1.3,
  missingNames: -2.8,
  misfit: -0.9,
  length: -0.7,
  corpus: -0.72,
};
