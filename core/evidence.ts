import { z } from "zod";
import { certaintySchema } from "./certainty.js";

/** One entry of the evidence ledger. */
export interface Evidence {
  /** Unique within its run: "e1", "e2". */
  id: string;
  kind: "passage" | "record" | "calculation" | "observation" | "sample";
  /** What produced it: "search", "calculator", or the name of a source, tool or model. */
  source: string;
  text: string;
  retrievedAt: string;
  /** Where `text` stands. What comes from no document is a document of its own, `evidence:<run>:<id>`. */
  documentId: string;
  version: number;
  start: number;
  title?: string;
  /** A page, heading or row. */
  location?: string;
  query?: string;
  score?: number;
  sourceType?: string;
  date?: string;
  url?: string;
}

type Placement = "documentId" | "version" | "start";
export type NewEvidence = Omit<Evidence, "id" | "retrievedAt" | Placement> & Partial<Pick<Evidence, Placement>>;

export const searchHitSchema = z.object({
  documentId: z.string(),
  version: z.int(),
  title: z.string(),
  text: z.string().describe("A passage: `document.text.slice(start, end)`."),
  start: z.int(),
  end: z.int(),
  score: z.number(),
  location: z.string().optional(),
  sourceType: z.string().optional(),
  date: z.string().optional(),
  url: z.string().optional(),
});

export const citationSchema = z.object({
  documentId: z.string(),
  version: z.int(),
  quote: z.string(),
  start: z.int(),
  end: z.int(),
  title: z.string().optional(),
  location: z.string().optional(),
  url: z.string().optional(),
});
export type Citation = z.infer<typeof citationSchema>;

/** Cites a span of a piece of evidence, by default all of it. Offsets count UTF-16 units of `evidence.text`. */
export function cite(evidence: Evidence, from = 0, to: number = evidence.text.length): Citation {
  const { documentId, version, start, title, location, url, text } = evidence;
  return {
    documentId,
    version,
    quote: text.slice(from, to),
    start: start + from,
    end: start + to,
    title,
    location,
    url,
  };
}

export const claimSchema = z.object({
  text: z.string(),
  kind: z
    .enum(["quoted", "stated", "derived"])
    .optional()
    .describe("A source's words, the model's words, or a conclusion. Absent in a result that schema 8 stored."),
  citations: z.array(citationSchema),
  certainty: certaintySchema,
  premises: z.array(z.string()).optional().describe("Of a derived claim: the text of each claim that it follows from."),
  fields: z.array(z.string()).optional().describe('The fields of `output` that it fills, such as "plans.0.price".'),
});
export type Claim = z.infer<typeof claimSchema>;

export const removedClaimSchema = z.object({ text: z.string(), reason: z.string() });
export type RemovedClaim = z.infer<typeof removedClaimSchema>;

export const conflictSchema = z.object({
  description: z.string(),
  sides: z.array(z.object({ text: z.string(), citations: z.array(citationSchema) })),
  resolution: z.object({ side: z.int(), reason: z.string() }).optional().describe("Absent while it is unsettled."),
});
export type Conflict = z.infer<typeof conflictSchema>;

export type EvidenceEvent =
  /** A passage, record, calculation, sample or tool's output entered the ledger. */
  | { type: "evidence.added"; evidence: Evidence }
  /** A claim passed its checks. */
  | { type: "claim.accepted"; claim: Claim }
  /** A claim failed its checks, and is left out of the answer. */
  | ({ type: "claim.removed" } & RemovedClaim)
  /** Sources disagree. */
  | { type: "conflict.found"; conflict: Conflict };
