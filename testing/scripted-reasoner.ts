import type { Appraisal, Decomposition, Sample } from "../agents/reasoner/replies.js";
import type { Model, ModelRequest } from "../models/model.js";
import { scriptedModel } from "../models/scripted.js";

export interface ReasonerScript {
  decompose?: Partial<Decomposition>;
  /** The judge's groups of answers that mean the same, numbered from 1. */
  groups?: number[][];
  synthesis?: string | Error;
  appraisal?: Partial<Appraisal>;
}

type Scripted = string | Partial<Sample> | Error;

/** A model that plays the reasoner's calls. `answer` gives each sample in turn, counted from 0; an Error is thrown. */
export function scriptedReasoner(
  answer: (index: number, request: ModelRequest) => Scripted | Promise<Scripted>,
  script: ReasonerScript = {},
): Model {
  let drawn = 0;
  return scriptedModel(async (request) => {
    switch (request.output?.name) {
      case "decompose":
        return {
          subquestions: ["What is given?"],
          kind: "closed",
          answerFormat: "a few words",
          perspectives: ["forward", "backward", "sceptic"],
          consequential: false,
          ...script.decompose,
        };
      case "sample": {
        const reply = orThrow(await answer(drawn++, request));
        return {
          steps: ["Add up what is given."],
          inference: "deduction",
          assumptions: ["Nothing is left out."],
          falsifiedBy: ["A recount differs."],
          ...(typeof reply === "string" ? { answer: reply } : reply),
        };
      }
      case "equivalence":
        return { groups: script.groups ?? [] };
      case "appraisal":
        return { conclusion: "Start small.", supportedBy: [1, 2, 3], dissent: [], ...script.appraisal };
      default:
        return orThrow(script.synthesis ?? "Start small, and measure.");
    }
  });
}

function orThrow<T>(value: T | Error): T {
  if (value instanceof Error) throw value;
  return value;
}
