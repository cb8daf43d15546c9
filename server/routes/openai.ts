import { z } from "zod";
import { follow } from "../../runtime/api/requests.js";
import { chatChunks, chatCompletion, chatCompletionSchema } from "../clients/chat-reply.js";
import {
  CHAT_MODELS,
  chatRequestSchema,
  chatSubmission,
  isFirstAttempt,
  requireChatModel,
} from "../clients/chat-request.js";
import type { Problem } from "../http/problem.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { start } from "../submission.js";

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
      const { body } = call;
      const submission = await chatSubmission(call);
      const repeats = { presumeRepeat: !isFirstAttempt(call), outlastReply: true };
      if (!body.stream) {
        const { result, joined } = await start(call, submission, repeats);
        return chatCompletion(await result, body.model, joined);
      }
      return call.stream(async (signal) => {
        const started = await start(call, submission, repeats);
        return chatChunks(follow(call.services, started, { signal }), body, started.joined);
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
    handle: () => ({ object: "list" as const, data: CHAT_MODELS.map(modelOf) }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/models/:model",
    name: "getModel",
    summary: "Read one of the models.",
    access: "caller",
    response: modelSchema,
    extendProblem,
    handle({ params }) {
      requireChatModel(params.model);
      return modelOf(params.model);
    },
  }),
];

function modelOf(id: string): z.infer<typeof modelSchema> {
  return { id, object: "model", created: 0, owned_by: "fourfold" };
}

function extendProblem({ status, code, detail }: Problem): object {
  const type = status < 500 ? "invalid_request_error" : "server_error";
  return { error: { message: detail, type, code, param: null } };
}
