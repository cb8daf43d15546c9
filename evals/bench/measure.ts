import { fileURLToPath } from "node:url";
import { createScratchDatabase, type ScratchDatabase } from "../../store/scratch-database.js";

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

export async function timed(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** Measures each in turn, round after round, and reverses the order each time. */
export async function alternate<Name extends string>(
  rounds: number,
  measures: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>[]> {
  const names = Object.keys(measures) as Name[];
  const results: Record<Name, number>[] = [];
  for (let round = 0; round < rounds; round++) {
    const result = {} as Record<Name, number>;
    for (const name of round % 2 === 0 ? names : names.toReversed()) result[name] = await measures[name]();
    results.push(result);
  }
  return results;
}

export async function atOnce(width: number, count: number, work: (index: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: width }, lane));
}

/** Makes empty databases on the server, and drops them afterwards. */
export async function withDatabases<T>(server: string, count: number, use: (urls: string[]) => Promise<T>): Promise<T> {
  const made: ScratchDatabase[] = [];
  try {
    while (made.length < count) made.push(await createScratchDatabase(server, "bench"));
    return await use(made.map(({ url }) => url));
  } finally {
    for (const { drop } of made) await drop();
  }
}
