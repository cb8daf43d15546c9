import { tokens } from "../../language/requests/tokens.js";
import { wordSet } from "../../language/words.js";

const COURTESIES = [
  { words: wordSet("thanks thank thx cheers appreciate appreciated danke dank"), reply: "You are welcome." },
  { words: wordSet("bye goodbye tschüss"), reply: "Goodbye." },
  { words: wordSet("hello hi hey morning afternoon evening greetings hallo"), reply: "Hello. What can I do for you?" },
];
/** What may stand beside a courtesy without making a request of it. */
const PADDING = wordSet(`a again all and are awesome everyone for good got great have help helped helpful helps how i is
  it lot many much nice day now ok okay perfect really so that the there this very vielen was you your`);

/** The reply to a message that is a greeting, thanks or a farewell, and nothing more. */
export function courtesyReply(message: string): string | undefined {
  const said = tokens(message).filter((word) => !PADDING.has(word));
  const isAll = said.every((word) => COURTESIES.some(({ words }) => words.has(word)));
  return isAll ? COURTESIES.find(({ words }) => said.some((word) => words.has(word)))?.reply : undefined;
}
