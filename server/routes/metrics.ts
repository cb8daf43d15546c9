import { FourfoldError } from "../../core/errors.js";
import { isAllowed } from "../../core/principal.js";
import { defineRoute, type HttpRoute } from "../route.js";

/** A role of its own, so that a scraper's key need not be an admin's. */
const METRICS = "metrics";

export const metricsRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/metrics",
    name: "metrics",
    summary: `This process's metrics, in Prometheus's text format. It takes the role "${METRICS}".`,
    access: "caller",
    async handle({ metrics: { registry }, principal, http }) {
      if (!isAllowed(principal, [METRICS])) {
        const advice = `Make a key with: fourfold keys create prometheus --role ${METRICS}`;
        throw new FourfoldError("forbidden", `This takes the role "${METRICS}". ${advice}`);
      }
      return http.body(await registry.metrics(), 200, { "Content-Type": registry.contentType });
    },
  }),
];
