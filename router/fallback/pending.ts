import { plainValues } from "../../agents/executor/fallback/plain-input.js";
import type { PendingWorkflow } from "../../core/step.js";
import { type Clause, isCommand } from "../../language/requests/clauses.js";
import { baseForm } from "../../language/requests/mood.js";
import { meaning, nameTokens, root, tokens, VALUE } from "../../language/requests/tokens.js";
import { AUXILIARIES, isContentWord, QUESTION_WORDS, TOPICS } from "../../language/requests/word-classes.js";
import { replyOf } from "../../language/requests/yes-or-no.js";
import { wordSet } from "../../language/words.js";
import { inputFields } from "../../workflows/input-fields.js";
import type { Workflow } from "../../workflows/workflow.js";

/** Verbs with which a value is handed over: "use my visa", "make it 3". */
const GIVING_VERBS = wordSet("use make try go take put");
const CHATTER = wordSet("number id nr no sorry think meant mean maybe probably one use make try go take put");

/** Whether a message gives the input that a waiting workflow asked for. Anything else is a change of subject. */
export function answersPending(
  message: string,
  clauses: Clause[],
  { missing }: PendingWorkflow,
  workflow: Workflow,
): boolean {
  const words = tokens(message);
  // "1042?" is a hesitant answer, and no question.
  const asks = words.some((word) => isContentWord(word) || AUXILIARIES.has(word) || QUESTION_WORDS.has(word));
  if (asks && !clauses.every((clause) => couldAnswer(clause, workflow))) return false;

  const fields = inputFields(workflow.input);
  const wanted = fields.filter(({ name }) => missing.includes(name));
  if (wanted.some(({ kind }) => kind === "text")) return true;
  if (words.length === 1 && wanted.length > 0) return true;
  const { input, ambiguous } = plainValues(fields, message, workflow.examples);
  if (Object.keys(input).length + ambiguous.length === 0 && !words.includes(VALUE)) return false;

  // The 300 of "warranty on model 300" is the number of something else, and "not 7" gives no number at all.
  const labels = [workflow.description, ...workflow.examples, ...fields.flatMap((field) => field.words)];
  const known = new Set([...nameTokens(workflow.name), ...labels.flatMap(tokens)].map(root));
  const lead = words.slice(0, Math.max(0, words.indexOf(VALUE)));
  return (
    lead.every((word) => !isContentWord(word) || CHATTER.has(word) || known.has(root(word))) && !lead.includes("not")
  );
}

function couldAnswer(clause: Clause, { name }: Workflow): boolean {
  if (isCommand(clause)) return GIVING_VERBS.has(clause.verb) || replyOf(clause.words.join(" ")) === "yes";
  if (clause.kind !== "statement" || clause.words.some((word) => TOPICS.has(word))) return false;
  // "order 7 was refunded already" tells of the action.
  const named = new Set(nameTokens(name).map(meaning));
  return !clause.words.some(
    (word) => /(?:ed|ing)$/.test(word) && word !== "ordered" && named.has(meaning(baseForm(word))),
  );
}
