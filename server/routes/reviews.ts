import { resultSchema } from "../../core/result.js";
import { reviewSchema } from "../../core/review.js";
import { decisionSchema, reviewsFilterSchema } from "../../runtime/api/reviews.js";
import { defineRoute, type HttpRoute } from "../route.js";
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
    handle: ({ app, params, body, principal }) => app.decide(params.reviewId, { ...body, principal }),
  }),
];
