import type { Pattern } from "../core/route.js";
import { type Clause, isCommand, readClauses } from "./clauses.js";
import { ACTIONS } from "./examples/actions.js";
import { FACTUAL } from "./examples/factual.js";
import { OPEN_ENDED } from "./examples/open-ended.js";
import { ACTING_VERBS, isContentWord, NEUTRAL_VERBS, TELLING_VERBS, wordSet } from "./lexicon.js";
import { type Features, normalized, trainLinear } from "./linear.js";
import { withoutFillers } from "./mood.js";
import { root, VALUE } from "./tokens.js";

/** The patterns that need no workflow. */
export type OpenPattern = Exclude<Pattern, "executor">;

export interface PatternScore {
  pattern: OpenPattern;
  confidence: number;
}

/** Turns margins into shares that add up to one. */
const SHARPNESS = 2.5;
/** A grounded answer is the safe mistake: it is cited, or it abstains. */
const GROUNDED_ODDS = 1.5;

/** Groups of words that say the same about a request, so that a few examples can speak for all of a group. */
const CUES: Record<string, ReadonlySet<string>> = {
  quantity: wordSet(`${VALUE} two three four five six seven eight nine ten twelve twenty dozen half third quarter`),
  arithmetic: wordSet("twice times total altogether each per left remaining fewer double average sum percent"),
  opinion: wordSet(`good best better great fun favorite favourite interesting creative cool nice easy healthy ideal
    worth important popular opinion think feel enjoy love prefer should happy successful unique perfect`),
  ideas: wordSet(`idea ideas ways tips advice suggestions suggest recommend recommendations brainstorm things
    activities reasons pros cons strategies imagine some`),
  writing: wordSet(`poem story haiku essay letter song speech joke paragraph slogan limerick blog toast dialogue
    advertisement tale novel script argument itinerary recipe`),
  system: wordSet(`file files folder directory account ticket repo repository server database branch message order
    orders booking status profile settings user users cart log logs id page post issue issues current`),
  policy: wordSet(`policy policies our company employee employees staff customer customers handbook manual contract
    allowed entitled eligible required warranty refund return leave expense expenses procedure according`),
  past: wordSet("was were did had"),
};

export type Ranking = [PatternScore, PatternScore, PatternScore];

/** Says how much a request looks like each kind, best first. `plannerOdds` multiplies the planner's odds. */
export function trainPatterns(): (request: string, clauses: Clause[], plannerOdds: number) => Ranking {
  const score = trainLinear(
    [FACTUAL, OPEN_ENDED, ACTIONS].flatMap((examples, label) =>
      lines(examples).map((text) => ({ features: featuresOf(text, readClauses(text, new Set())), label })),
    ),
    3,
  );
  return (request, clauses, plannerOdds) => {
    const margins = score(featuresOf(request, clauses));
    const [factual = 0, openEnded = 0, action = 0] = margins.map((margin) => Math.exp(SHARPNESS * margin));
    const total = factual * GROUNDED_ODDS + openEnded + action * plannerOdds;
    const ranking: Ranking = [
      { pattern: "synthesizer", confidence: (factual * GROUNDED_ODDS) / total },
      { pattern: "reasoner", confidence: openEnded / total },
      { pattern: "planner", confidence: (action * plannerOdds) / total },
    ];
    return ranking.sort((a, b) => b.confidence - a.confidence);
  };
}

export function lines(examples: string): string[] {
  return examples.trim().split("\n");
}

function featuresOf(request: string, clauses: Clause[]): Features {
  const words = clauses.flatMap((clause) => clause.words);
  const wording: Features = new Map();
  words.forEach((word, at) => {
    wording.set(`word ${root(word)}`, 1);
    if (at > 0) wording.set(`pair ${words[at - 1]} ${word}`, 0.7);
  });

  const features = normalized(wording);
  const mark = (name: string, weight = 0.4): unknown => features.set(name, weight);
  for (const clause of clauses) {
    mark(`mood ${clause.kind}`);
    if (clause.kind === "statement") continue;
    const opening = isCommand(clause) ? [clause.verb, ...clause.object] : withoutFillers(clause.words);
    for (const length of [1, 2, 3]) mark(`opens ${opening.slice(0, length).join(" ")}`, 0.3);
    if (isCommand(clause)) mark(`verb ${verbClass(clause.verb)}`, 0.6);
  }
  for (const [name, cue] of Object.entries(CUES)) {
    const count = words.filter((word) => cue.has(word)).length;
    if (count > 0) mark(`cue ${name}`, 0.5);
    if (count > 1) mark(`cues ${name}`, 0.3);
  }
  const quantities = words.filter((word) => CUES.quantity?.has(word)).length;
  if (quantities > 1 && clauses.length > 1 && /\bhow (?:many|much|long|old|far)\b/i.test(request)) mark("sum", 0.7);
  if (/[a-z,] [A-Z][a-z]/.test(request)) mark("names", 0.3);
  if (words.every((word) => word === VALUE || isContentWord(word))) mark("keywords");
  return features;
}

function verbClass(verb: string): string {
  if (TELLING_VERBS.has(verb)) return "tells";
  if (NEUTRAL_VERBS.has(verb)) return "neutral";
  return ACTING_VERBS.has(verb) ? "acts" : "unknown";
}
