import { detectLanguage, LANGUAGES, type Language, likeliestLanguage } from "./languages.js";
import { rarity } from "./rarity.js";

/** A text's language. One "over" or "per" does not make English words Dutch or Italian, and so 1,000 one. */
export function languageOf(text: string): Language {
  const likeliest = detectLanguage(text) ?? "english";
  if (likeliest === "english" || likeliestLanguage(text, LANGUAGES, 3) === likeliest) return likeliest;
  const words = text.slice(0, 2000).match(/\p{L}{4,}/gu) ?? [];
  return words.filter((word) => rarity(word) < 3).length > words.length / 2 ? "english" : likeliest;
}
