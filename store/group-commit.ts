import { FourfoldError } from "../core/errors.js";
import { type PreparedCommit, writeCommits } from "./commit.js";
import type { Queryable } from "./database.js";

/** Resolves once the commit is durable, or to false if it did not pass its fence. */
export type GroupCommit = (commit: PreparedCommit) => Promise<boolean>;

interface Waiting {
  commit: PreparedCommit;
  resolve(written: boolean): void;
  reject(error: unknown): void;
}

/** Small enough that some runs are always busy in this process while the others' commits are with the database. */
const GROUP_SIZE = 12;

/** Commits that become ready together share one statement. None waits for company, so a lone run loses nothing. */
export function createGroupCommit(db: Queryable): GroupCommit {
  let waiting: Waiting[] = [];
  const flush = (): void => {
    if (waiting.length > 0) void write(db, waiting);
    waiting = [];
  };
  return (commit) =>
    new Promise((resolve, reject) => {
      const count = waiting.push({ commit, resolve, reject });
      if (count === GROUP_SIZE) flush();
      else if (count === 1) setImmediate(flush);
    });
}

async function write(db: Queryable, group: Waiting[]): Promise<void> {
  // Rows are always locked in the order of their ids.
  group.sort((a, b) => (a.commit.runId < b.commit.runId ? -1 : 1));
  try {
    const written = await writeCommits(
      db,
      group.map(({ commit }) => commit),
    );
    for (const [index, { resolve }] of group.entries()) resolve(written[index] === true);
  } catch (error) {
    // Trouble with the connection is everyone's. Anything else may be one commit's fault, so each is tried alone.
    if (group.length === 1 || error instanceof FourfoldError) for (const { reject } of group) reject(error);
    else await Promise.all(group.map((each) => write(db, [each])));
  }
}
