import type { Certainty } from "../core/certainty.js";
import { negationBefore } from "../language/negation.js";
import { totalOf } from "./arithmetic.js";

export interface Marker {
  /** As it stands in the text, with its negation. */
  text: string;
  start: number;
  /** The confidence that it expresses, from 0 to 100. */
  low: number;
  high: number;
}

export interface VerbalUncertainty {
  markers: Marker[];
  /** The mean of the markers' midpoints; 50 with none. */
  impliedConfidence: number;
  /** A long text that never says how sure it is. */
  calibrationNeeded: boolean;
}

export interface Overclaim extends Marker {
  /** A word that the certainty does support. */
  suggestion: string;
}

// "A certain number" and "the unknown" are no statements of confidence.
const CERTAIN = String.raw`(?<!\b(?:an?|in|under|for some|of|to|on|with) )certain(?! (?!that|of|about|it|this|the|i\b|we\b|to\b|and|but|because|whether|if)\w)`;
const SCALE: [phrases: string, low: number, high: number][] = [
  ["almost certain(?:ly)?|(?:very|highly|most) (?:likely|probable)", 85, 95],
  ["(?:no|without(?: an?y?)?|beyond(?: any)?) doubt|undoubtedly|definitely|certainly|guaranteed", 95, 100],
  [CERTAIN, 95, 100],
  ["confident|(?<!(?:make|makes|making|made|be) )sure", 90, 100],
  ["likely", 70, 85],
  ["probably|probable|presumably", 65, 80],
  ["possibly|perhaps|maybe", 35, 65],
  ["might|may be|(?:i|my|a|best) guess", 30, 60],
  ["uncertain|unsure|unlikely|improbable|doubtful|i doubt", 15, 35],
  ["unclear|not clear", 10, 30],
  ["(?:cannot|can['’]t|can not|unable to|impossible to) (?:be )?(?:determined?|tell|say)", 0, 15],
  ["(?<!\\b(?:an|the|two) )unknown|(?:do not|don['’]t) know", 0, 10],
  ["(?:no|not enough|insufficient) information", 0, 5],
];
const MARKER = new RegExp(`\\b(?:${SCALE.map(([phrases]) => `(${phrases})`).join("|")})\\b`, "gi");
const DOUBT = { low: 15, high: 35 };
const ASSERTIVE_FROM = 65;

/** Finds the words by which a text says how sure it is. Whole words count, and "not certain" is doubt. English only. */
export function verbalUncertainty(text: string): VerbalUncertainty {
  const markers = [...text.matchAll(MARKER)].map((match): Marker => {
    const [, low = 0, high = 0] = SCALE.find((_, row) => match[row + 1] !== undefined) ?? [];
    // Negated doubt ("not unlikely") is still no confidence, so only assertive markers turn.
    const negation = low >= ASSERTIVE_FROM ? negationBefore(text, match.index) : undefined;
    return negation
      ? { text: negation + match[0], start: match.index - negation.length, ...DOUBT }
      : { text: match[0], start: match.index, low, high };
  });
  const midpoints = markers.map(({ low, high }) => (low + high) / 2);
  return {
    markers,
    impliedConfidence: markers.length > 0 ? totalOf(midpoints) / markers.length : 50,
    calibrationNeeded: markers.length === 0 && text.length > 100,
  };
}

/** The markers that claim more than the certainty allows: its probability if it has one, else its score. */
export function findOverclaims(
  text: string,
  { score, probability }: Pick<Certainty, "score" | "probability">,
): Overclaim[] {
  const supported = probability === null ? score : probability * 100;
  return verbalUncertainty(text)
    .markers.filter(({ low }) => low >= ASSERTIVE_FROM && low > supported)
    .map((marker) => ({ ...marker, suggestion: wordFor(supported) }));
}

function wordFor(confidence: number): string {
  if (confidence >= 85) return "very likely";
  if (confidence >= 65) return "probably";
  if (confidence >= 35) return "possibly";
  return confidence >= 15 ? "uncertain" : "cannot determine";
}
