import { createFourfold, type Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { afterFile, freshDatabase } from "./database.js";

/** The real product on a fresh database, closed after the file. */
export async function testApp(options: FourfoldOptions = {}): Promise<Fourfold> {
  const app = await createFourfold({ ...options, database: options.database ?? (await freshDatabase()) });
  afterFile(() => app.close({ timeoutMs: 1000 }));
  return app;
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
