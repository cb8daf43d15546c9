import { z } from "zod";
import { follow, type Submitted } from "../../runtime/api/requests.js";
import { withTwin } from "../clients/chat-asides.js";
import { markReply } from "../clients/chat-history.js";
import { type ChatTurn, chatChunks, chatCompletion, chatCompletionSchema } from "../clients/chat-reply.js";
import {
  type ChatRequest,
  chatModels,
  chatRequestSchema,
  isFirstAttempt,
  readChat,
  requireChatModel,
} from "../clients/chat-request.js";
import { responseEvents, responseOf, responseSchema } from "../clients/responses-reply.js";
import { asChatRequest, responsesRequestSchema } from "../clients/responses-request.js";
import type { Problem } from "../http/problem.js";
import { type Call, defineRoute, type HttpRoute } from "../route.js";
import { start, withRunId } from "../submission.js";

const modelSchema = z.object({ id: z.string(), object: z.literal("model"), created: z.int(), owned_by: z.string() });

export const openaiRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/chat/completions",
    name: "createChatCompletion",
    summary: "Ask through OpenAI's Chat Completions API. The reply ends with its sources.",
    access: "caller",
    body: chatRequestSchema,
    example: { model: "fourfold", messages: [{ role: "user", content: "What is the return window?" }] },
    response: chatCompletionSchema,
    streams: "if accepted",
    headers: ["Idempotency-Key"],
    extendProblem,
    async handle(call) {
      const { body, services } = call;
      const begin = await prepareTurn(call, body);
      if (!body.stream) {
        const turn = await begin();
        return chatCompletion(await turn.result, body, turn);
      }
      return call.stream(async (signal) => {
        const turn = await begin();
        return chatChunks(follow(services, turn, { signal }), body, turn);
      });
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/responses",
    name: "createResponse",
    summary: "Ask through OpenAI's Responses API. The reply ends with its sources.",
    access: "caller",
    body: responsesRequestSchema,
    example: { model: "fourfold", input: "What is the return window?" },
    response: responseSchema,
    streams: "if accepted",
    headers: ["Idempotency-Key"],
    extendProblem,
    async handle(call) {
      const { services } = call;
      const body = await asChatRequest(services, call.principal, call.body);
      const begin = await prepareTurn(call, body);
      if (!body.stream) {
        const turn = await begin();
        const { choices, fourfold } = await chatCompletion(await turn.result, body, turn);
        return responseOf(turn.runId, body.model, fourfold, choices[0]?.message.content ?? "");
      }
      return call.stream(async (signal) => {
        const turn = await begin();
        return responseEvents(follow(services, turn, { signal }), body.model, turn);
      });
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/models",
    name: "listModels",
    summary: 'List the names for `model`: "fourfold" routes the request, and the others each name a pattern.',
    access: "caller",
    response: z.object({ object: z.literal("list"), data: z.array(modelSchema) }),
    extendProblem,
    handle: (call) => ({ object: "list" as const, data: chatModels(call).map(modelOf) }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/models/:model",
    name: "getModel",
    summary: "Read one of the models.",
    access: "caller",
    response: modelSchema,
    extendProblem,
    handle(call) {
      requireChatModel(call, call.params.model);
      return modelOf(call.params.model);
    },
  }),
];

/** Checks the request, and gives the function that starts its run or joins the one that it repeats. */
async function prepareTurn(call: Call, body: ChatRequest): Promise<() => Promise<Submitted & ChatTurn>> {
  const { services } = call;
  const { chat, submission } = await readChat({ ...call, body });
  const repeats = { presumeRepeat: !isFirstAttempt(call), outlastReply: true };
  return async () => {
    const started = await start(call, await withTwin(services, chat, await withRunId(call, submission, repeats)));
    return { ...started, onReply: (text) => markReply(services.db, chat, started.runId, text) };
  };
}

function modelOf(id: string): z.infer<typeof modelSchema> {
  return { id, object: "model", created: 0, owned_by: "fourfold" };
}

function extendProblem({ status, code, detail }: Problem): object {
  const type = status < 500 ? "invalid_request_error" : "server_error";
  return { error: { message: detail, type, code, param: null } };
}
