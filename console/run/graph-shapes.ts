import type { Pattern } from "../../core/route.js";

export interface GraphShape {
  purpose: string;
  /** Each node with those that may follow it, in the order in which they are drawn. */
  nodes: Record<string, string[]>;
}

/** A copy of the graphs in agents/, which graph-shapes.test.ts holds to the real ones. */
export const GRAPH_SHAPES: Record<Pattern, GraphShape> = {
  synthesizer: {
    purpose: "Answers from your documents, with a quote for every claim.",
    nodes: {
      start: ["decompose"],
      decompose: ["forage"],
      forage: ["quote", "draft"],
      quote: ["forage", "reconcile"],
      draft: ["forage", "checkClaims"],
      checkClaims: ["repair", "reconcile"],
      repair: ["checkClaims"],
      reconcile: ["review", "respond"],
      review: ["respond"],
      respond: ["end"],
      end: [],
    },
  },
  reasoner: {
    purpose: "Works a problem several ways, and counts how far they agree.",
    nodes: {
      start: ["decompose"],
      decompose: ["sample", "end"],
      sample: ["vote", "synthesize", "conclude"],
      vote: ["sample", "conclude"],
      conclude: ["review", "end"],
      synthesize: ["appraise"],
      appraise: ["review", "end"],
      review: ["end"],
      end: [],
    },
  },
  planner: {
    purpose: "Searches for a plan over your tools, and checks that the goal was met.",
    nodes: {
      start: ["propose"],
      propose: ["propose", "act", "check", "answer", "undo", "end"],
      act: ["act", "check", "propose", "review", "undo"],
      review: ["act", "check", "undo"],
      check: ["answer", "propose", "review", "undo"],
      answer: ["undo", "end"],
      undo: ["undo", "review", "end"],
      end: [],
    },
  },
  executor: {
    purpose: "Runs a workflow with checks and approvals, and undoes it if a step fails.",
    nodes: {
      start: ["prepare"],
      prepare: ["act", "review", "undo", "end"],
      act: ["act", "review", "undo", "end"],
      review: ["prepare", "act", "undo"],
      undo: ["undo", "review", "end"],
      end: [],
    },
  },
};

export const PATTERNS = Object.keys(GRAPH_SHAPES) as Pattern[];
