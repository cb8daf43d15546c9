import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { CallToolRequestSchema, ErrorCode, ListToolsRequestSchema, McpError } from "@modelcontextprotocol/sdk/types.js";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import type { Submission } from "../../runtime/submission.js";
import { isFault, problemOf } from "../http/problem.js";
import { logFault } from "../observability/log.js";
import { type Claim, createClaims } from "../repeats/claims.js";
import { VERSION } from "../version.js";
import type { Elicit } from "./mcp-elicit.js";
import { type McpCall, runForCall } from "./mcp-run.js";
import { offeredTools } from "./offered-tools.js";

const INSTRUCTIONS = `Fourfold answers from this organisation's documents, with quotes that it has checked, and runs \
its workflows. Pass on an answer's sources. When it abstains, say so rather than guess. A run that awaits review \
goes on only when a person has decided it elsewhere: tell the user, and read it later with get_run. A confirmation is the user's to \
answer, and never yours.`;

/** What the HTTP request that carries a call adds to it. That request settles the claim, by how its reply fares. */
export type Carrier = Pick<McpCall, "id" | "claim" | "onStart" | "elicit">;

export interface McpOptions {
  carrier?: Carrier;
  relayConsent?: boolean;
}

/** The longest that a timer can wait. A question ends with its confirmation, and not by the SDK's time-out. */
const NO_TIMEOUT = 2 ** 31 - 1;

/** The low-level server, since the tools' schemas are JSON Schema already and their input is validated further down. */
export function createMcpServer(app: Fourfold, principal: Principal, options: McpOptions = {}): Server {
  const { carrier, relayConsent = false } = options;
  const services = servicesOf(app);
  const claimRequest = carrier?.claim ?? createClaims(services);
  const tools = offeredTools(app, principal, relayConsent);
  const server = new Server(
    { name: "fourfold", version: VERSION },
    { capabilities: { tools: {} }, instructions: INSTRUCTIONS },
  );

  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: tools.map(({ name, description, input, writes }) => ({
      name,
      description,
      inputSchema: { ...(input() as object), type: "object" as const },
      annotations: { readOnlyHint: !writes },
    })),
  }));

  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal, requestId, sendNotification }) => {
    const tool = tools.find(({ name }) => name === params.name);
    if (!tool) throw new McpError(ErrorCode.InvalidParams, `There is no tool named "${params.name}".`);
    const progressToken = params._meta?.progressToken;
    let progress = 0;
    let claim: Claim | undefined;
    let runId: string | undefined;
    const elicit: Elicit = async (question, signal) =>
      (await server.elicitInput(question, { signal, timeout: NO_TIMEOUT, relatedRequestId: requestId })).action;
    const call: McpCall = {
      id: carrier?.id,
      elicit: server.getClientCapabilities()?.elicitation?.form ? elicit : carrier?.elicit,
      signal,
      async claim(...request) {
        claim = await claimRequest(...request);
        return claim;
      },
      onStart(id) {
        runId = id;
        carrier?.onStart(id);
      },
    };
    if (progressToken !== undefined) {
      call.report = (runId, message) => {
        const report = { progressToken, progress: ++progress, message, _meta: { runId } };
        sendNotification({ method: "notifications/progress", params: report }).catch(() => {});
      };
    }
    const run = (submission: Submission): Promise<Result> => services.work.run(() => runForCall(app, submission, call));
    try {
      const { text, data, failed } = await tool.call(params.arguments ?? {}, { signal, run });
      if (!carrier) claim?.settle(true);
      return { content: [{ type: "text", text }], structuredContent: { ...data }, isError: failed };
    } catch (error) {
      if (isFault(error)) logFault(error, { runId });
      const advice = runId ? ` Run ${runId} had started: read it with get_run before you ask again.` : "";
      return { content: [{ type: "text", text: problemOf(error).detail + advice }], isError: true };
    }
  });
  return server;
}
