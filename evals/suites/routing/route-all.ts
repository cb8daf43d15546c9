import type { Route } from "../../../core/route.js";
import type { Workflow } from "../../../workflows/workflow.js";
import type { SuiteContext } from "../../suite.js";

/** Routes each request, which is all that the product is shown. The first call trains, and so is timed apart. */
export async function routeAll(
  { open, progress }: SuiteContext,
  label: string,
  requests: string[],
  workflows: Workflow[] = [],
): Promise<{ routes: Route[]; firstMs: number; p95Ms: number }> {
  const app = await open({ workflows });
  const routes: Route[] = [];
  const times: number[] = [];
  try {
    for (const request of requests) {
      const started = performance.now();
      routes.push(await app.route(request));
      times.push(performance.now() - started);
      progress(label, routes.length, requests.length);
    }
  } finally {
    await app.close();
  }
  const [firstMs = 0, ...later] = times;
  return { routes, firstMs, p95Ms: later.sort((a, b) => a - b)[Math.floor(later.length * 0.95)] ?? 0 };
}

export function share<T>(items: T[], holds: (item: T) => boolean): number {
  return items.filter(holds).length / (items.length || 1);
}
