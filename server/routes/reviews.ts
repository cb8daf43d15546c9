import { hasCode } from "../../core/errors.js";
import { resultSchema } from "../../core/result.js";
import { type Review, reviewSchema } from "../../core/review.js";
import { resultShownTo } from "../../runtime/access/shown.js";
import { type DecideOptions, decisionSchema, reviewsFilterSchema } from "../../runtime/api/reviews.js";
import { awaitResult } from "../../runtime/run/await-result.js";
import { readEvents } from "../../store/events.js";
import { type Call, defineRoute, type HttpRoute } from "../route.js";
import { pageSchema } from "../schemas.js";

export const reviewRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/reviews",
    name: "listReviews",
    summary: "List the reviews of your runs, most urgent first. A reviewer sees other people's too.",
    access: "caller",
    query: reviewsFilterSchema.strict(),
    response: pageSchema(reviewSchema),
    handle: ({ app, query, principal }) => app.reviews({ ...query, principal }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/reviews/:reviewId",
    name: "getReview",
    summary: "Read why a run waits, and the exact action.",
    access: "caller",
    response: reviewSchema,
    handle: ({ app, params, principal }) => app.review(params.reviewId, { principal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/reviews/:reviewId/decision",
    name: "decide",
    summary: "Approve, reject or escalate a review, and get the Result after its run has resumed.",
    access: "reviewer",
    body: decisionSchema,
    example: { decision: "escalate", note: "Finance should see this." },
    response: resultSchema,
    async handle(call) {
      const { app, params, body, principal } = call;
      const { repeats } = await call.claim();
      try {
        return await app.decide(params.reviewId, { ...body, principal });
      } catch (error) {
        const review = repeats && hasCode(error, "already_decided") && (await decidedByCaller(call));
        if (!review) throw error;
        call.http.set("joined", true);
        const result = await awaitResult(call.services, review.runId, call.signal);
        return resultShownTo(call.services, principal, review, result);
      }
    },
  }),
];

/** The review, if it was this caller's decision that closed it. */
async function decidedByCaller(call: Call<"/:reviewId", unknown, DecideOptions>): Promise<Review | undefined> {
  const { app, services, params, body, principal } = call;
  const review = await app.review(params.reviewId, { principal });
  const { id, runId, status } = review;
  if (status !== (body.decision === "approve" ? "approved" : "rejected")) return undefined;
  const byCaller = (await readEvents(services.db, runId)).some(
    (event) => event.type === "review.closed" && event.reviewId === id && event.verdict.by?.id === principal.id,
  );
  return byCaller ? review : undefined;
}
