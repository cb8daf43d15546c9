import { sigmoid } from "../../../uncertainty/arithmetic.js";
import { LEVELS } from "../../../uncertainty/composite.js";
import type { Question } from "./question.js";
import { isRuledOut } from "./rule-out.js";
import { answeringSignals, type Proposal, scoreOf } from "./signals.js";
import { ANSWERING } from "./weights.js";

/** Below this, the nearest passages serve a reader better than a guess, and a long guess must be the likelier. */
const LEAST = { sentence: 0.45, section: 0.6 };
/** HIGH takes this much of the question's subject, and this much of the chance. */
const CLEAR = 0.8;
/** Too few questions went wrong above this to tell one match from another. */
const FULL = 0.95;
/** With this share of the subject astray, the question may be about something else. */
const ASTRAY = 0.3;

/** From 0 to 1: about how often such a proposal proved right where the weights were fitted. Zero if it is no answer. */
export function supportOf(question: Question, proposal: Proposal, weights = ANSWERING): number {
  if (isRuledOut(question, proposal)) return 0;
  const { lead, excerpts, isSection } = proposal;
  const signals = answeringSignals(question, proposal);
  const support = sigmoid(scoreOf(signals, weights));
  if (support < (isSection ? LEAST.section : LEAST.sentence)) return 0;
  // The weights hold on average. A doubt that a reader could point to bars a level outright.
  const below = (level: keyof typeof LEVELS): number => Math.min(support, (LEVELS[level] - 1) / 100);
  if (signals.stray >= ASTRAY || lead.part === "problem") return below("MEDIUM");
  const isPiecedTogether = isSection && lead.part !== "remedy" && excerpts.length > 1;
  if (Math.min(signals.chance, signals.subject) < CLEAR || lead.identity === "unnamed" || isPiecedTogether)
    return below("HIGH");
  return support < FULL ? support : 1;
}
