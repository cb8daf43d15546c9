export {
  definePattern,
  type PatternAnswer,
  type PatternContext,
  type PatternDefinition,
} from "./agents/registered/definition.js";
export type { Certainty, Inference } from "./core/certainty.js";
export type { Confirmation } from "./core/consent.js";
export { type ErrorCode, FourfoldError } from "./core/errors.js";
export type { RunEvent } from "./core/events.js";
export type { Citation, Claim, Conflict } from "./core/evidence.js";
export type { Labels } from "./core/labels.js";
export type { Page } from "./core/page.js";
export type { Principal } from "./core/principal.js";
export type { Result, Status, Usage } from "./core/result.js";
export type { Review } from "./core/review.js";
export type { Pattern, PatternNames, Route } from "./core/route.js";
export type { RunRecord, RunSummary } from "./core/run-summary.js";
export type { Step } from "./core/step.js";
export type { Budget, GoalCheck } from "./core/task.js";
export type { UndoPreview } from "./core/undo.js";
export type { CheckReport } from "./evidence/check/check-text.js";
export type { Reranker } from "./evidence/corpus/rerank.js";
export type { DocumentInput, SearchHit, StoredDocument } from "./evidence/document.js";
export type { IngestOptions, IngestReport } from "./evidence/ingest.js";
export type { FileReader } from "./evidence/read/user-readers.js";
export { retrieverSource } from "./evidence/sources/retriever-source.js";
export type { Source } from "./evidence/sources/source.js";
export { sqlSource } from "./evidence/sources/sql-source.js";
export { toolSource } from "./evidence/sources/tool-source.js";
export type { Embedder, Model, ModelReply, ModelRequest } from "./models/model.js";
export { createFourfold, type Fourfold } from "./runtime/fourfold.js";
export type { FourfoldOptions } from "./runtime/options.js";
export type { AskOptions, ExecuteOptions } from "./runtime/submission.js";
export type { Trigger } from "./runtime/triggers/trigger.js";
export { defineConfig, type FourfoldConfig } from "./server/config.js";
export { type Receipt, verifyReceipt } from "./store/audit/receipt.js";
export type { AuditReport } from "./store/audit/verify.js";
export { langchainTool } from "./workflows/adapters/langchain-tool.js";
export { mcpTools } from "./workflows/adapters/mcp-tools.js";
export { defineTool, type Tool, type ToolContext } from "./workflows/tool.js";
export { defineWorkflow, type Workflow } from "./workflows/workflow.js";
