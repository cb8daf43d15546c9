import { z } from "zod";
import { type PatternDefinition, toolsOf, usablePatterns } from "../../agents/registered/definition.js";
import { validate } from "../../core/errors.js";
import { isAllowed, type Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { taskOptionsSchema } from "../../core/task.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { needsPerson } from "../../runtime/run/open-question.js";
import { askSubmission, executeSubmission, type Submission } from "../../runtime/submission.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import { mayRun, type Workflow } from "../../workflows/workflow.js";
import { checkInputSchema, searchInputSchema } from "../schemas.js";
import { ASK_DESCRIPTION, askInputSchema, askText } from "./ask-tool.js";

export interface OfferedTool {
  name: string;
  description: string;
  input(): z.core.JSONSchema.JSONSchema;
  writes?: boolean;
  call(args: Record<string, unknown>, context: ToolContext): Promise<ToolReply>;
}

export interface ToolContext {
  signal: AbortSignal;
  run(submission: Submission): Promise<Result>;
}

interface ToolReply {
  text: string;
  data: object;
  failed?: boolean;
}

/**
 * Characters of a document in one read over MCP, since a model's context is small. `next` says where to go on. @limit
 * HTTP
 */
const PAGE_CHARACTERS = 20_000;

const keySchema = z.object({
  idempotencyKey: z
    .string()
    .min(1)
    .max(512)
    .optional()
    .describe("A new UUID for each thing that you want done. Send it again if you retry, and it is not done twice."),
});

const readSchema = z.strictObject({
  documentId: z.string(),
  version: z.int().positive().optional().describe("Default: the newest."),
  start: z.int().nonnegative().default(0).describe("The offset to read from, such as a citation's `start`."),
});

/** What another agent may do as this principal. Deciding a review or a confirmation is left out: that is for a person. */
export function offeredTools(app: Fourfold, principal: Principal, relayConsent: boolean): OfferedTool[] {
  const { settings } = servicesOf(app);
  const reply = (result: Result): ToolReply => {
    const { confirmation } = result;
    const isTheirs = confirmation && !relayConsent && needsPerson(settings, confirmation);
    return resultReply(result, isTheirs ? answerElsewhere(confirmation.id) : undefined);
  };
  const workflows = settings.workflows.filter((workflow) => mayRun(principal, workflow));
  const patterns = usablePatterns(settings.patterns, principal);
  const writes =
    workflows.some((workflow) => workflow.writes) ||
    [...settings.tools, ...toolsOf(patterns)].some(
      ({ effect, roles }) => effect === "write" && isAllowed(principal, roles),
    );

  const own = [
    offer(
      { name: "ask", description: ASK_DESCRIPTION, writes },
      askInputSchema.extend({
        filter: searchInputSchema.shape.filter,
        output: taskOptionsSchema.shape.output,
        ...keySchema.shape,
        ...patternField(patterns),
      }),
      async ({ request, ...rest }, { run }) => {
        const { task, ...submission } = askSubmission(settings, request, { ...rest, principal });
        return reply(await run({ ...submission, task: { ...task, relayed: !relayConsent } }));
      },
    ),
    offer(
      { name: "search", description: "Find passages in the organisation's documents, best first." },
      searchInputSchema,
      async ({ query, ...options }, { signal }) =>
        jsonReply({ items: await app.search(query, { ...options, principal, signal }) }),
    ),
    offer(
      { name: "read_document", description: "Read a document. Where the reply has `next`, more begins there." },
      readSchema,
      async ({ documentId, version: wanted, start }) => {
        const { id, version, title, text } = await app.document(documentId, { version: wanted, principal });
        const limit = start + PAGE_CHARACTERS;
        // Strict JSON parsers refuse half a surrogate pair.
        const end = limit - Number((text.codePointAt(limit - 1) ?? 0) > 0xffff);
        return jsonReply({ id, version, title, text: text.slice(start, end), ...(end < text.length && { next: end }) });
      },
    ),
    offer(
      { name: "check", description: "Check a text against its sources, and learn which claims they do not support." },
      checkInputSchema,
      async ({ text, sources }) => jsonReply(await app.check(text, sources)),
    ),
    offer(
      { name: "get_run", description: "Read how a run stands, such as one that was waiting for a review." },
      z.strictObject({ runId: z.string() }),
      async ({ runId }) => {
        const { result, ...run } = await app.run(runId, { principal });
        return result ? reply(result) : jsonReply(run);
      },
    ),
  ];
  const nameFor = ({ name }: Workflow): string => (own.some((tool) => tool.name === name) ? `workflow_${name}` : name);
  return [...own, ...workflows.map((workflow) => offerWorkflow(app, principal, workflow, nameFor(workflow), reply))];
}

/** Only the config's own patterns are offered, since the router chooses among the others better than a caller would. */
function patternField(patterns: PatternDefinition[]): object {
  if (patterns.length === 0) return {};
  const listed = patterns.map(({ name, description }) => `${name}: ${description}`).join("\n");
  const names = z.enum(patterns.map(({ name }) => name));
  return { pattern: names.optional().describe(`Only if the user asks for one of these.\n${listed}`) };
}

function offer<Input>(
  about: Pick<OfferedTool, "name" | "description" | "writes">,
  schema: z.ZodType<Input>,
  call: (input: Input, context: ToolContext) => Promise<ToolReply>,
): OfferedTool {
  return {
    ...about,
    input: () => inputJsonSchema(schema),
    call: (args, context) => call(validate(schema, args, "arguments"), context),
  };
}

/**
 * A tool's arguments are always an object, so any other input is given as its one member. A workflow that has an
 * `idempotencyKey` of its own, or that takes members of any name, keeps the argument.
 */
function offerWorkflow(
  app: Fourfold,
  principal: Principal,
  workflow: Workflow,
  name: string,
  reply: (result: Result) => ToolReply,
): OfferedTool {
  const { description, writes, input } = workflow;
  const isObject = (): boolean => inputJsonSchema(input).type === "object";
  const own = (): z.core.JSONSchema.JSONSchema => inputJsonSchema(isObject() ? input : z.object({ input }));
  const takesKey = (): boolean => !own().properties?.idempotencyKey && !own().additionalProperties;
  return {
    ...{ name, description, writes },
    input: () =>
      takesKey() ? { ...own(), properties: { ...own().properties, ...inputJsonSchema(keySchema).properties } } : own(),
    async call(args, { run }) {
      const { idempotencyKey: _, ...rest } = args;
      const [given, key] = takesKey() ? [rest, validate(keySchema, args, "arguments")] : [args, {}];
      const { settings } = servicesOf(app);
      const submission = executeSubmission(settings, workflow.name, isObject() ? given : given.input, {
        ...key,
        principal,
      });
      return reply(await run(submission));
    },
  };
}

function answerElsewhere(confirmationId: string): string {
  return (
    "You cannot say yes for them, and must not try another way. They can answer on the run's page in Fourfold's console, " +
    `or with: fourfold confirm ${confirmationId} yes. Afterwards, read the outcome with get_run.`
  );
}

function resultReply(result: Result, elsewhere?: string): ToolReply {
  const failed = ["failed", "refused", "rolled_back", "cancelled"].includes(result.status);
  return { text: askText(result, elsewhere), data: result, failed };
}

function jsonReply(data: object): ToolReply {
  return { text: JSON.stringify(data), data };
}
