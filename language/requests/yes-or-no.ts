const YES =
  "yes|yeah|yep|yup|y|sure|ok|okay|correct|right|confirm|confirmed|proceed|go ahead|go on|do it|do so|please do";
const NO = "no|nope|nah|n|cancel|stop|abort|never mind|nevermind|forget it|do not|don t|not now|not yet|wait";
const COURTESY = "please|thanks|thank you|that|s|it|is|do|actually|just|oh";

const ONLY_YES = new RegExp(`^(?:(?:${COURTESY}) ){0,4}(?:${YES}) (?:(?:${YES}|${COURTESY}) ){0,6}$`);
const ONLY_ANSWERS = new RegExp(`^(?:(?:${YES}|${NO}|${COURTESY}) ){1,10}$`);
const HAS_NO = new RegExp(`(?:^| )(?:${NO}) `);
const OPENS_WITH_NO = /^(?:no|nope|nah)[,.!]\D*$|^(?:no|nope|nah) (?:do not|don['’]t|that|i)\b\D*$/i;

/** Whether a message is a plain yes or a plain no. A yes with any doubt in it is neither. */
export function replyOf(message: string): "yes" | "no" | undefined {
  const words = `${
    message
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join(" ") ?? ""
  } `;
  if ((ONLY_ANSWERS.test(words) && HAS_NO.test(words)) || OPENS_WITH_NO.test(message)) return "no";
  return ONLY_YES.test(words) && !message.includes("?") ? "yes" : undefined;
}
