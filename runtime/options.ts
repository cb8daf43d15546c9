import { z } from "zod";
import { type PlannerOptions, plannerOptionsSchema } from "../agents/planner/options.js";
import { type ReasonerOptions, reasonerOptionsSchema } from "../agents/reasoner/options.js";
import { type PatternDefinition, patternDefinitionSchema, toolsOf } from "../agents/registered/definition.js";
import { FourfoldError, validate } from "../core/errors.js";
import type { Principal } from "../core/principal.js";
import { type Budget, budgetSchema, type GoalCheck, MAX_CONTEXT_LENGTH } from "../core/task.js";
import { variable } from "../core/variable.js";
import { type Reranker, rerankerSchema } from "../evidence/corpus/rerank.js";
import type { FileReader } from "../evidence/read/user-readers.js";
import { type Source, validateSources } from "../evidence/sources/source.js";
import type { EmbedderSpec, ModelSpec } from "../models/resolve.js";
import { DEFAULT_DATABASE } from "../store/location.js";
import { schemaNameSchema } from "../store/schema.js";
import { isLangChainTool, type LangChainTool, langchainTool } from "../workflows/adapters/langchain-tool.js";
import { functionSchema } from "../workflows/definition.js";
import { flowOf, requireFinite } from "../workflows/flow.js";
import { workflowValueSchema } from "../workflows/step-kinds.js";
import { type Tool, toolSchema } from "../workflows/tool.js";
import type { Workflow } from "../workflows/workflow.js";
import { type WorkerOptions, workerOptionsSchema } from "./queue/worker-options.js";
import { type TriggerBudget, triggerBudgetSchema } from "./triggers/budget.js";
import { type Trigger, validateTriggers } from "./triggers/trigger.js";

/**
 * The options of `createFourfold`. A config file exports the same object, through `defineConfig`, and may add `server`.
 */
export interface FourfoldOptions {
  /** A folder, "memory", or a postgres:// URL. Default: FOURFOLD_DATABASE, else "./.fourfold". */
  database?: string;
  /** The Postgres schema. Two schemas share nothing. Default: FOURFOLD_SCHEMA, else "fourfold". */
  schema?: string;
  /** Default: FOURFOLD_MODEL. With null, or with neither, no model is ever called. */
  model?: ModelSpec | null;
  /** Tried in turn when the model is down or rate limited. */
  fallbackModels?: readonly ModelSpec[];
  /** Reads turns and judges claims. Default: `model`. */
  fastModel?: ModelSpec;
  /** Default: FOURFOLD_EMBEDDINGS. With null, or with neither, search is by BM25 alone. */
  embeddings?: EmbedderSpec | null;
  /** Orders the best passages of every search again: a function, or a LangChain document compressor. */
  rerank?: Reranker;
  /** Who the agent serves, and how. It is trusted, and every call that reads, plans or replies sees it. */
  instructions?: string;
  /** How long a confirmation stays open. Default: an hour. */
  confirmationMs?: number;
  /** What the planner may use. A workflow's own tools need not be listed. */
  tools?: readonly (Tool | LangChainTool)[];
  /** What the executor may run. Each is made by `defineWorkflow`. */
  workflows?: readonly Workflow[];
  /** Graphs of your own, made by `definePattern`. Turns are routed to them as to the built-in four. */
  patterns?: readonly PatternDefinition[];
  /** Where the synthesizer may look besides the documents. */
  sources?: readonly Source[];
  /** Readers of further formats, by extension, such as ".srt". They come before the built-in ones. */
  readers?: Record<string, FileReader>;
  /** How the reasoner votes. */
  reasoner?: ReasonerOptions;
  /** How the planner searches, and when it asks a reviewer. */
  planner?: PlannerOptions;
  /** Goal checks by name, which any process with this config can apply to a run. */
  goals?: Record<string, GoalCheck>;
  /** What starts runs by itself: webhooks, schedules, topics and changes of state. A worker drives those runs. */
  triggers?: readonly Trigger[];
  /** How many runs one event may lead to, through topics and changes of state. */
  triggerBudget?: TriggerBudget;
  /** Which principals may read and watch a scope of the shared state. Default: only admins. */
  state?: {
    /** Gives true to let the principal read the scope. */
    mayRead(principal: Principal, scope: string): boolean | Promise<boolean>;
  };
  /** How workers drive queued runs. */
  worker?: WorkerOptions;
  /** For each run that does not bring its own. */
  budget?: Budget;
  /** How long a run stays with a process that has gone silent. Default: 15 seconds. */
  leaseMs?: number;
  /** Ed25519: PEM, or a seed in hex or base64. Default: FOURFOLD_SIGNING_KEY, else a file in the user's home. */
  signingKey?: string;
  /** Public keys in PEM that the audit log may also be signed with, such as retired ones. */
  trustedKeys?: readonly string[];
}

type Defaulted = "database" | "workflows" | "patterns" | "sources" | "triggers" | "goals" | "leaseMs" | "trustedKeys";
export type Settings = Omit<FourfoldOptions, "tools"> &
  Required<Pick<FourfoldOptions, Defaulted>> & { tools: readonly Tool[]; budget: Required<Budget> };

const DEFAULT_BUDGET: Required<Budget> = { calls: 60, tokens: 500_000, ms: 600_000 };

export const optionsSchema = z
  .strictObject({
    database: z.string().trim().min(1),
    schema: schemaNameSchema,
    model: z.unknown(),
    fallbackModels: z.array(z.unknown()),
    fastModel: z.unknown(),
    embeddings: z.unknown(),
    rerank: rerankerSchema,
    instructions: z.string().max(MAX_CONTEXT_LENGTH),
    confirmationMs: z.number().positive().max(31_536_000_000),
    tools: z.array(z.preprocess(asTool, toolSchema)),
    workflows: z.array(workflowValueSchema),
    patterns: z.array(patternDefinitionSchema),
    sources: z.array(z.unknown()),
    readers: z
      .record(
        z.string(),
        z.custom((reader) => typeof reader === "function", "must be a function of a file, or a loader's class"),
      )
      .refine(
        (readers) => Object.keys(readers).every((key) => /^(?:\.[^\s./\\]+)+$/.test(key)),
        'each key must be an extension, such as ".srt"',
      ),
    reasoner: reasonerOptionsSchema,
    planner: plannerOptionsSchema,
    goals: z.record(z.string(), functionSchema),
    triggers: z.array(z.unknown()),
    triggerBudget: triggerBudgetSchema,
    state: z.strictObject({ mayRead: functionSchema }),
    worker: workerOptionsSchema,
    budget: budgetSchema,
    leaseMs: z.number().min(50).max(86_400_000),
    signingKey: z.string(),
    trustedKeys: z.array(z.string()),
  } satisfies Record<keyof FourfoldOptions, z.ZodType>)
  // The server reads its own part, so that one config can be given to both.
  .extend({ server: z.unknown() })
  .partial();

/** Checks the options, and fills what they leave out from the environment and the defaults. */
export function settingsOf(options: FourfoldOptions): Settings {
  validate(optionsSchema, options, "options", "invalid_config");
  const tools = (options.tools ?? []).map(asTool);
  const { workflows = [], sources = [], triggers = [], goals = {}, leaseMs = 15_000, trustedKeys = [] } = options;
  validateSources(sources);
  requireUniqueNames("tool", tools);
  requireUniqueNames("workflow", workflows);
  for (const workflow of workflows) requireFinite(flowOf(workflow), [workflow.name]);
  const { patterns = [] } = options;
  requireUniqueNames("pattern", patterns);
  requireOneUndo(patterns, allTools({ tools, workflows, patterns }));
  validateTriggers(triggers, workflows, patterns);
  requireUniqueNames("trigger", triggers);
  return {
    ...options,
    ...{ tools, workflows, patterns, sources, triggers, goals, leaseMs, trustedKeys },
    database: options.database ?? variable("FOURFOLD_DATABASE") ?? DEFAULT_DATABASE,
    schema: options.schema ?? variable("FOURFOLD_SCHEMA"),
    model: options.model === undefined ? variable("FOURFOLD_MODEL") : options.model,
    embeddings: options.embeddings === undefined ? variable("FOURFOLD_EMBEDDINGS") : options.embeddings,
    signingKey: options.signingKey ?? variable("FOURFOLD_SIGNING_KEY"),
    budget: budgetOver(DEFAULT_BUDGET, options.budget),
  };
}

export function budgetOver(defaults: Required<Budget>, budget: Budget = {}): Required<Budget> {
  const { calls = defaults.calls, tokens = defaults.tokens, ms = defaults.ms } = budget;
  return { calls, tokens, ms };
}

export function allTools({ tools, workflows, patterns }: Pick<Settings, "tools" | "workflows" | "patterns">): Tool[] {
  return [...tools, ...workflows.flatMap(({ steps }) => steps.map(({ tool }) => tool)), ...toolsOf(patterns)];
}

function asTool(tool: Tool | LangChainTool): Tool {
  return isLangChainTool(tool) ? langchainTool(tool) : tool;
}

/** Once a pattern's run has ended, the undo of a write is found by its tool's name alone. */
function requireOneUndo(patterns: Settings["patterns"], all: readonly Tool[]): void {
  for (const { name, tools = [] } of patterns) {
    const twin = tools.find((own) => all.some((other) => other.name === own.name && other.undo !== own.undo));
    if (!twin) continue;
    const message = `Two tools are named "${twin.name}" and differ in their undo. Rename that of the pattern ${name}.`;
    throw new FourfoldError("invalid_config", message);
  }
}

function requireUniqueNames(kind: string, named: readonly { name: string }[]): void {
  const twice = named.find(({ name }, index) => named.findIndex((other) => other.name === name) !== index);
  if (twice) throw new FourfoldError("invalid_config", `Two ${kind}s are named "${twice.name}". Rename one.`);
}
