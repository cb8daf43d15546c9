import { existsSync } from "node:fs";
import { FourfoldError } from "../core/errors.js";
import type { Model } from "../models/model.js";
import type { ModelSpec } from "../models/resolve.js";
import type { Fourfold } from "../runtime/fourfold.js";
import type { ConversationOptions, Suite, SuiteContext, SuiteReport } from "./suite.js";

export const SUITES = [
  "retrieval",
  "answers",
  "helpdesk",
  "support",
  "vetoes",
  "tables",
  "protocol",
  "plans",
  "routing",
  "samples",
  "orders",
  "conversations",
  "questions",
] as const;
export type SuiteName = (typeof SUITES)[number];

export interface SuiteOptions
  extends Partial<Pick<SuiteContext, "data" | "fit" | "progress" | "signal">>,
    ConversationOptions {
  model?: ModelSpec | null;
  customerModel?: ModelSpec;
  graderModel?: ModelSpec;
  /** A Postgres server on which to make the scratch databases. Default: they are in memory. */
  server?: string;
}

export function isSuite(name: string): name is SuiteName {
  return SUITES.some((suite) => suite === name);
}

/** Runs one of the suites in ./suites, by default on the small data sets that ship with the package. */
export async function runSuite(name: SuiteName, options: SuiteOptions = {}): Promise<{ suite: string } & SuiteReport> {
  const { data = (await import("./data-sets.js")).shippedData(), fit, server, signal } = options;
  for (const folder of [data, fit ?? data]) {
    if (!existsSync(folder)) throw new FourfoldError("not_found", `${folder} does not exist. Check the path.`);
  }
  const { suite }: { suite: Suite } = await import(`./suites/${name}.js`);
  const { openScratch } = await import("./scratch.js");
  const opened: Fourfold[] = [];
  try {
    const report = await suite({
      ...options,
      data,
      model: await modelOf(options.model),
      customerModel: await modelOf(options.customerModel),
      graderModel: await modelOf(options.graderModel),
      async open(settings) {
        const app = await openScratch(settings, server);
        opened.push(app);
        return app;
      },
      progress(label, done, total) {
        if (signal?.aborted) throw new FourfoldError("cancelled", "The suite was stopped before its end.");
        options.progress?.(label, done, total);
      },
    });
    return { suite: name, ...report };
  } finally {
    // A suite that is cut short must not leave its databases on the server.
    await Promise.allSettled(opened.map((app) => app.close()));
  }
}

async function modelOf(spec?: ModelSpec | null): Promise<Model | undefined> {
  return spec ? (await import("../models/resolve.js")).resolveModel(spec) : undefined;
}
