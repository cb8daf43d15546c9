import type { Pattern } from "../../../core/route.js";
import { readRows } from "../../data-sets.js";
import type { SuiteContext, SuiteReport } from "../../suite.js";
import { crossValidatedBayes } from "./naive-bayes.js";
import { routeAll, share } from "./route-all.js";

/**
 * The baseline is naive Bayes, which learns from the set's other rows, as the product does not. The confusion is keyed
 * by the label first, and then by the route taken.
 */
export async function measurePatterns(context: SuiteContext): Promise<SuiteReport> {
  const rows = await readRows<{ text: string; pattern: Pattern }>(context.data, "routing/queries.jsonl");
  const { routes, firstMs, p95Ms } = await routeAll(
    context,
    "routing",
    rows.map(({ text }) => text),
  );
  const guesses = crossValidatedBayes(rows.map(({ text, pattern }) => ({ text, label: pattern })));
  const cases = rows.map(({ pattern }, at) => ({ label: pattern, routed: routes[at]?.pattern, guessed: guesses[at] }));
  const onlyOurs = cases.filter(({ label, routed, guessed }) => routed === label && guessed !== label);
  const onlyBayes = cases.filter(({ label, routed, guessed }) => routed !== label && guessed === label);
  const confusion: Record<string, Record<string, number>> = {};
  for (const { label, routed = "none" } of cases) {
    confusion[label] = { ...confusion[label], [routed]: (confusion[label]?.[routed] ?? 0) + 1 };
  }
  return {
    cases: cases.length,
    metrics: {
      accuracy: share(cases, ({ label, routed }) => label === routed),
      firstRouteMs: firstMs,
      routeP95Ms: p95Ms,
    },
    baselines: { accuracy: share(cases, ({ label, guessed }) => label === guessed) },
    details: { confusion, rightAlone: { fourfold: onlyOurs.length, naiveBayes: onlyBayes.length } },
  };
}
