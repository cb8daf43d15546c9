import { stem } from "./terms.js";
import { lazyStems } from "./word-forms.js";

/** English words that frame or connect what is said, and so need no source. */
const STATEMENT_FRAMING =
  lazyStems(`however therefore thus hence additionally furthermore moreover meanwhile overall finally
  according based passage article text source document summary mention state say said note explain describe discuss
  suggest indicate provide include including example instance follow given various several following well like
  just then even still yet although though despite since until unless once within across among around along
  against over under up down out off above below upon via per own same another any every either one ones us
  may might must take took taken get got make made use used way thing specifically particularly generally typically currently
  yes sure please information answer question step nor themselves himself herself`);

/** Words with which people frame a question, and which its answer seldom repeats. */
export const QUESTION_FRAMING = `please tell explain describe show give list find know say says said mean want like need needs get
  gets got take takes make go come happen happens use used work works offer provide allowed possible able must may might
  kind type sort name called example thing something anything someone one else way policy rule rules information details
  document documents handbook according regarding company current exactly usually really still just there us hi hello
  consider refer regard belong stand known besides roughly approximately actual eventually typically generally often
  sometimes mainly main primary major famous notable specific particular certain another along against within upon among
  up down out over result cause lead put play term word meaning reason purpose place located
  thanks item product customer bitte sagen erklären muss müssen darf dürfen soll bekomme bekommen dauert beträgt gilt lautet
  habe heißt`;

/** Whether a word only frames a statement. */
export function isFraming(word: string): boolean {
  return STATEMENT_FRAMING().has(stem(word, "english"));
}
