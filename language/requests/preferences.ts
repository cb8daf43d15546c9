import { sentences } from "../sentences.js";

/** A standing wish, in the user's own words. A later one on the same topic replaces it. */
export interface Preference {
  topic: string;
  text: string;
}

/** A principal's preferences. The oldest is dropped. @limit Requests */
const MAX_PREFERENCES = 20;
/** Characters of a preference. A longer one is not kept. @limit Requests */
const MAX_LENGTH = 200;
const EVERY_TOPIC = "*";

const ANSWERING = "answer|reply|respond|write|speak|use|keep|give|show|include|cite|format|explain|address|be|call me";
const STATED = new RegExp(
  `^(?:(?:please|also|and|hi|hello|ok|by the way|remember(?: that)?)[,:]? )*(?:${[
    "I(?:'d| would| really| always| generally| usually| do)? prefer\\b",
    "I (?:like|want) (?:my |your |the |all )?(?:\\w+ )?(?:answers|replies|responses)\\b",
    "my (?:name|preference|preferred \\w+) is\\b",
    "(?:you can )?call me (?!back|at|on|when|if|later|tomorrow|a |an )",
    `(?:always|never|from now on,?|in (?:the )?future,?|going forward,?) (?:please |always |never )*(?:${ANSWERING})\\b`,
    `(?:${ANSWERING})\\b.* (?:from now on|in (?:the )?future|going forward)\\W*$`,
    "keep (?:your |the |all )?(?:answers|replies|responses)\\b",
  ].join("|")})`,
  "i",
);
const WITHDRAWN = /^(?:please )?(?:forget|clear|reset) (?:all )?(?:of )?my preferences\b/i;
const TOPICS: Record<string, RegExp> = {
  name: /\b(?:call me|my name|address me)\b/i,
  language: /\b(?:language|English|German|French|Spanish|Italian|Portuguese|Dutch|Polish|Chinese|Japanese|Korean)\b/i,
  units: /\b(?:metric|imperial|celsius|fahrenheit|miles|kilomet\w+)\b/i,
  length: /\b(?:short|shorter|brief|briefly|concise|terse|long|longer|detailed)\b/i,
  tone: /\b(?:formal|informal|casual)\b/i,
};

/** Only the user's own statements count. Nothing that a document or a model says can become a preference. */
export function preferencesIn(request: string): Preference[] {
  return sentences(request)
    .map(({ start, end }) => request.slice(start, end).replaceAll("’", "'").trim())
    .filter((text) => text.length <= MAX_LENGTH)
    .flatMap((sentence) => {
      if (WITHDRAWN.test(sentence)) return [{ topic: EVERY_TOPIC, text: sentence }];
      // "I prefer metric units, so how far is it?"
      const text = sentence.endsWith("?") ? (/^(.+?)[,;] /.exec(sentence)?.[1] ?? "") : sentence;
      return STATED.test(text) ? [{ topic: topicOf(text), text }] : [];
    })
    .slice(-MAX_PREFERENCES);
}

/** Of all that was ever stated, oldest first, what still holds. */
export function currentPreferences(stated: Preference[]): string[] {
  const current = new Map<string, string>();
  for (const { topic, text } of stated) {
    current.delete(topic);
    if (topic === EVERY_TOPIC) current.clear();
    else current.set(topic, text);
  }
  return [...current.values()].slice(-MAX_PREFERENCES);
}

function topicOf(text: string): string {
  const topics = Object.entries(TOPICS).flatMap(([topic, pattern]) => (pattern.test(text) ? [topic] : []));
  return topics.join(" ") || text.toLowerCase().replace(/[.! ]+$/, "");
}
