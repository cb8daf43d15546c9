import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import { readQuantities } from "../../language/figures/quantities.js";
import { detectLanguage } from "../../language/languages.js";
import { inputTokens, numberIn } from "../../language/requests/input-tokens.js";
import { inputFields } from "../../workflows/input-fields.js";
import type { Workflow } from "../../workflows/workflow.js";
import type { PatternRun } from "../graph.js";
import type { FoundInput } from "./fallback/plain-input.js";
import { readInput } from "./fallback/read-input.js";
import { INPUT_SYSTEM, inputPrompt } from "./prompts.js";

export interface Filled extends FoundInput {
  /** Why the model could not help, for the user to see if the text alone is not enough. */
  modelFault?: string;
}

const proposalSchema = z.object({ input: z.record(z.string(), z.unknown()), ambiguous: z.array(z.string()) });

/** Reads a workflow's input from the request. `asked` names the fields that the request is an answer about. */
export async function fillInput(run: PatternRun, workflow: Workflow, asked: readonly string[]): Promise<Filled> {
  const fields = inputFields(workflow.input);
  const plain = readInput(run.task.request, workflow, asked);
  const proposed = fields.length > 0 ? await fromModel(run, workflow, asked) : undefined;
  if (!proposed) return plain;
  // A model that picks one of "7 or 8" has guessed, so a doubt on either side stands.
  const ambiguous = fields
    .map(({ name }) => name)
    .filter((name) => [plain, proposed].some((by) => by.ambiguous.includes(name)));
  const values = Object.entries({ ...plain.input, ...proposed.input });
  return {
    input: Object.fromEntries(values.filter(([name]) => !ambiguous.includes(name))),
    ambiguous,
    modelFault: proposed.modelFault,
  };
}

async function fromModel(run: PatternRun, workflow: Workflow, asked: readonly string[]): Promise<Filled | undefined> {
  const { request } = run.task;
  const prompt = inputPrompt(workflow, request, asked);
  try {
    const proposal = await run.model?.object({ key: "input", system: INPUT_SYSTEM, prompt, schema: proposalSchema });
    if (!proposal) return undefined;
    const isGrounded = groundedIn(request);
    const kept = inputFields(workflow.input).filter(
      ({ name, kind, choices }) =>
        Object.hasOwn(proposal.input, name) &&
        isGrounded(proposal.input[name], kind === "boolean" ? [true, false] : choices),
    );
    const input = Object.fromEntries(kept.map(({ name }) => [name, proposal.input[name]]));
    return { input, ambiguous: proposal.ambiguous };
  } catch (error) {
    // Workflows run without a model, so they can do without one that is failing.
    if (error instanceof FourfoldError && error.code.startsWith("model_")) {
      return { input: {}, ambiguous: [], modelFault: error.message };
    }
    throw error;
  }
}

/** Whether every part of a value stands in the request. One of a field's fixed choices need not, being a reading of it. */
function groundedIn(request: string): (value: unknown, choices: readonly unknown[]) => boolean {
  const tokens = inputTokens(request);
  const words = (text: string): string =>
    ` ${inputTokens(text.replace(/["“”#]|(?<!\p{L})'|'(?!\p{L})/gu, " "))
      .map(({ lower }) => lower)
      .join(" ")} `;
  const text = words(request);
  const numbers = new Set([
    ...tokens.filter(({ kind, text }) => kind === "number" || kind === "money" || /^#\d+$/.test(text)).map(numberIn),
    ...readQuantities(request, detectLanguage(request) ?? "english").map(({ value }) => value),
  ]);
  const isGrounded = (value: unknown, choices: readonly unknown[]): boolean => {
    if (choices.includes(value)) return true;
    if (typeof value === "number") return numbers.has(value);
    if (typeof value === "string") return words(value).trim() !== "" && text.includes(words(value));
    const parts = typeof value === "object" && value !== null ? Object.values(value) : [];
    return parts.length > 0 && parts.every((part) => isGrounded(part, choices));
  };
  return isGrounded;
}
