import { onTestFinished } from "vitest";
import { createFourfold, createOnOpening, type Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { afterFile, openFresh } from "./database.js";

/** The real product on a fresh database, closed after the file. */
export async function testApp(options: FourfoldOptions = {}): Promise<Fourfold> {
  const app = await (options.database ? createFourfold(options) : onFreshDatabase(options));
  afterFile(() => app.close({ timeoutMs: 1000 }));
  return app;
}

/** Opens apps that share a database. All end with the test, so that the next can borrow it and need not start one. */
export async function appsOfTest(): Promise<{ database: string; open(options?: FourfoldOptions): Promise<Fourfold> }> {
  const { location: database, db } = await openFresh();
  onTestFinished(() => db.close());
  return {
    database,
    async open(options) {
      const app = await createFourfold({ ...options, database });
      onTestFinished(() => app.close({ timeoutMs: 1000 }));
      return app;
    },
  };
}

async function onFreshDatabase(options: FourfoldOptions): Promise<Fourfold> {
  const { location, db } = await openFresh();
  return createOnOpening({ ...options, database: location }, Promise.resolve(db));
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
