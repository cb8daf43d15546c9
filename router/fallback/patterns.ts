import type { Pattern } from "../../core/route.js";
import { type Clause, gist, isCommand, readClauses } from "../../language/requests/clauses.js";
import { withoutFillers } from "../../language/requests/mood.js";
import { ACTING_VERBS, NEUTRAL_VERBS, TELLING_VERBS } from "../../language/requests/word-classes.js";
import { cuesIn } from "./cues.js";
import { ACTIONS } from "./examples/actions.js";
import { FACTUAL } from "./examples/factual.js";
import { OPEN_ENDED } from "./examples/open-ended.js";
import { type Features, normalized } from "./features.js";
import { trainLinear } from "./linear.js";

/** The patterns that need no workflow. */
export type OpenPattern = Exclude<Pattern, "executor">;

export interface PatternScore {
  pattern: OpenPattern;
  confidence: number;
}

/** Turns margins into shares that add up to one. */
const SHARPNESS = 2;
/** A grounded answer is the safe mistake: it is cited, or it abstains. */
const GROUNDED_ODDS = 1.3;

/** What is known beside the wording, as a factor on each pattern's odds against the synthesizer. */
export type Odds = Record<"reasoner" | "planner", number>;

export type Ranking = [PatternScore, PatternScore, PatternScore];

/** The examples are fixed, so every app in a process can use what the first one trained. */
let trained: ReturnType<typeof trainLinear> | undefined;

/** Says how much a request looks like each kind, best first. */
export function trainPatterns(): (request: string, clauses: Clause[], odds: Odds) => Ranking {
  trained ??= trainLinear(
    [FACTUAL, OPEN_ENDED, ACTIONS].flatMap((examples, label) =>
      lines(examples).map((text) => ({ features: featuresOf(text, readClauses(text, new Set())), label })),
    ),
    { classes: 3, cost: 0.5 },
  );
  const score = trained;
  return (request, clauses, odds) => {
    const margins = score(featuresOf(request, clauses));
    const [factual = 0, openEnded = 0, action = 0] = margins.map((margin) => Math.exp(SHARPNESS * margin));
    const total = factual * GROUNDED_ODDS + openEnded * odds.reasoner + action * odds.planner;
    const ranking: Ranking = [
      { pattern: "synthesizer", confidence: (factual * GROUNDED_ODDS) / total },
      { pattern: "reasoner", confidence: (openEnded * odds.reasoner) / total },
      { pattern: "planner", confidence: (action * odds.planner) / total },
    ];
    return ranking.sort((a, b) => b.confidence - a.confidence);
  };
}

export function lines(examples: string): string[] {
  return examples.trim().split("\n");
}

function featuresOf(request: string, clauses: Clause[]): Features {
  const words = gist(clauses);
  const wording: Features = new Map();
  words.forEach((word, at) => {
    wording.set(`word ${word.replace(/(?<=...)s$/, "")}`, 1);
    if (at > 0) wording.set(`pair ${words[at - 1]} ${word}`, 0.7);
  });

  const features = normalized(wording);
  const mark = (name: string, weight = 0.4): unknown => features.set(name, weight);
  for (const clause of clauses) {
    mark(`mood ${clause.kind}`);
    if (isCommand(clause)) mark(`verb ${verbClass(clause.verb)}`, 0.3);
  }
  // The first thing asked for sets the task. What follows mostly says how it is to be done.
  const lead = clauses.find((clause) => isCommand(clause) || clause.kind === "question") ?? clauses[0];
  const opening = lead && isCommand(lead) ? [lead.verb, ...lead.object] : withoutFillers(lead?.words ?? []);
  for (const length of [1, 2, 3]) mark(`opens ${opening.slice(0, length).join(" ")}`);
  const mood = lead && isCommand(lead) ? verbClass(lead.verb) : "question";
  mark(`leads with ${mood}`, 0.7);
  // What a cue says depends on the mood: "a letter" is asked for in a command, and asked about in a question.
  for (const cue of cuesIn(request, words)) {
    mark(`${mood} with ${cue}`, 0.5);
    if (mood !== "question") mark(`command with ${cue}`, 0.3);
  }
  return features;
}

function verbClass(verb: string): string {
  if (/^(?:write|draft|compose|generate)$/.test(verb)) return "writes";
  if (TELLING_VERBS.has(verb)) return "tells";
  if (NEUTRAL_VERBS.has(verb)) return "neutral";
  return ACTING_VERBS.has(verb) ? "acts" : "unknown";
}
