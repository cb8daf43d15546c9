import type { Decision } from "./consent.js";
import type { Route } from "./route.js";

/** What the router made of one task in a message. With no model, it has only `language`. */
export interface Reading {
  /** A BCP 47 tag. */
  language: string;
  /** A workflow's input as the model read it. What it left out stays out. */
  input?: Record<string, unknown>;
  /** The model or the rules doubt that this is a plain order, so a write waits for a yes. */
  doubted?: boolean;
  /** The model's words to the requester, to go before a question of ours. */
  note?: string;
  /** The model found that the message asks for a change, and not only for information. */
  orders?: boolean;
  /** As a part, it waits for those before it. */
  usesEarlier?: boolean;
}

/** Where a message goes, and why: the body of `run.routed`. A hand-over logs it again. */
export interface Routing {
  route: Route;
  /** As the pattern is given it, which for a follow-up is reworded to stand alone. */
  request: string;
  /** Runs that were stored under schema 8 have none. */
  reading?: Reading;
  /** One for each of `route.parts`. */
  partReadings?: Reading[];
  /** Who read the message. "shortcut" is the rules with a model at hand, which reads it if they prove wrong. */
  readBy?: "model" | "rules" | "shortcut";
  /** The answer to the open confirmation. "unclear" has it asked again. */
  decision?: Decision | "unclear";
  /** The decision is on this open question: a yes gives the value, and a no calls its run off. */
  reply?: { id: string; value?: unknown; doubted?: boolean };
  /** There is no task: the message is a decision alone, or gets this reply. */
  noTask?: { reply?: string; byModel?: boolean; asks?: boolean; drops?: boolean };
  /** The pattern that handed the request over. */
  from?: Route["pattern"];
}
