const YES =
  "yes|yeah|yep|yup|y|sure|ok|okay|correct|right|confirm|confirmed|proceed|go ahead|go on|do it|do so|please do";
const NO = "no|nope|nah|n|cancel|stop|abort|never mind|nevermind|forget it|do not|don t|not now|not yet|wait";
const COURTESY = "please|thanks|thank you|that|s|it|is|do|actually|just|oh";

const ONLY_YES = new RegExp(`^(?:(?:${COURTESY}) ){0,4}(?:${YES}) (?:(?:${YES}|${COURTESY}) ){0,6}$`);
const ONLY_ANSWERS = new RegExp(`^(?:(?:${YES}|${NO}|${COURTESY}) ){1,10}$`);
const HAS_NO = new RegExp(`(?:^| )(?:${NO}) `);
const OPENS_WITH_NO = /^(?:no|nope|nah)[,.!]\D*$|^(?:no|nope|nah) (?:do not|don['’]t|that|i)\b\D*$/i;

/** A plain no is always a no, also where a model reads the rest of the language. */
const FOREIGN_NO = /^(?:nein|non|não|nao|nee|nej|nei|nie|нет|ні|hayır|لا|いいえ|不|不要|아니요) $/u;

const ANSWERS = new RegExp(`^(?:${YES}|no|not|don|t)$`);
const OPENS_WITH_YES = new RegExp(`^(?:${YES}) `);

/**
 * Whether a message is a plain yes or a plain no. A yes with any doubt in it is neither. `subject` holds the words of
 * what was asked about, which a reply may repeat: to "cancel order 7?", "yes, cancel it" is a yes, and "cancel it" is
 * not a no.
 */
export function replyOf(message: string, subject = ""): "yes" | "no" | undefined {
  const [all, own] = [spaced(wordsOf(message)), ownWords(message, subject)];
  const words = OPENS_WITH_YES.test(all) ? own : all;
  if ((ONLY_ANSWERS.test(words) && HAS_NO.test(own)) || OPENS_WITH_NO.test(message) || FOREIGN_NO.test(all))
    return "no";
  return ONLY_YES.test(words) && !message.includes("?") ? "yes" : undefined;
}

/** Whether a message opens with a refusal, whatever follows. */
export function opensWithRefusal(message: string, subject: string): boolean {
  return HAS_NO.exec(ownWords(message, subject))?.index === 0;
}

export function opensWithYes(message: string): boolean {
  return OPENS_WITH_YES.test(spaced(wordsOf(message)));
}

/** What a message says after an opening "No.", unless all of it is a way of saying no. */
export function afterNo(message: string): string | undefined {
  const [, mark, rest] = /^(?:no|nope|nah)\b([,.!])?\s*(.+)$/is.exec(message) ?? [];
  return rest &&
    (mark || OPENS_WITH_NO.test(message)) &&
    wordsOf(rest).length > 0 &&
    !ONLY_ANSWERS.test(spaced(wordsOf(rest)))
    ? rest
    : undefined;
}

function ownWords(message: string, subject: string): string {
  const repeated = new Set(wordsOf(subject).filter((word) => !ANSWERS.test(word)));
  return spaced(wordsOf(message).filter((word) => !repeated.has(word)));
}

export function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

function spaced(words: string[]): string {
  return `${words.join(" ")} `;
}
