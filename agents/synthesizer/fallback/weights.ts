// Printed by `npx jiti scripts/fit-quoting.ts DATA`, which says what they are fitted on. signals.ts says what each weighs.

export const RANKING = {
  terms: 2.22,
  placed: 1.76,
  nearby: 3.4,
  phrases: 1.06,
  passage: 2.39,
  search: 4.74,
  titled: 2.73,
  opens: 0.76,
  fits: 0.83,
  fitsValue: 0.81,
  remedy: 1.89,
  opensRemedy: 0.7,
  cause: 1.15,
  problem: -2.64,
  echo: -1.62,
  fragment: -1.27,
};

export const ANSWERING = {
  bias: -2.99,
  chance: 1.51,
  ahead: 1.45,
  subject: 1.5,
  headingOnly: -1.37,
  phrases: 1.65,
  stray: -2.58,
  missingNames: -1.48,
  section: 0.65,
  smallness: 2.6,
  rareWords: 0.68,
};
