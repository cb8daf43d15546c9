import type { RunnableConfig } from "@langchain/core/runnables";
import {
  BaseCheckpointSaver,
  type ChannelVersions,
  type Checkpoint,
  type CheckpointListOptions,
  type CheckpointMetadata,
  type CheckpointPendingWrite,
  type CheckpointTuple,
  getCheckpointId,
  maxChannelVersion,
  type PendingWrite,
  TASKS,
  WRITES_IDX_MAP,
} from "@langchain/langgraph-checkpoint";
import { FourfoldError } from "../../core/errors.js";
import type { Queryable } from "../database.js";
import { type CheckpointRows, dropCheckpoints, noRows, type Serialised } from "./rows.js";

/** A run's journal, passed as `configurable.journal`, takes the rows into its own fenced commits. */
export interface CheckpointSink {
  /** False for a run that this process has just created, which spares a query. */
  readonly mayHaveCheckpoints: boolean;
  stage(rows: CheckpointRows): void;
}

interface Row {
  thread_id: string;
  namespace: string;
  id: string;
  parent_id: string | null;
  checkpoint: string;
  metadata: string;
}

const SAVE = "select fourfold.save_checkpoint($1, $2::json)";

/** LangGraph's checkpoints in Postgres. A channel's value is stored once per version. */
export class Saver extends BaseCheckpointSaver {
  readonly #db: Queryable;

  constructor(db: Queryable) {
    super();
    this.#db = db;
  }

  async getTuple(config: RunnableConfig): Promise<CheckpointTuple | undefined> {
    const { thread_id, checkpoint_ns = "" } = config.configurable ?? {};
    if (thread_id === undefined || sinkOf(config)?.mayHaveCheckpoints === false) return undefined;
    const configurable = { thread_id, checkpoint_ns, checkpoint_id: getCheckpointId(config) };
    return (await this.list({ configurable }, { limit: 1 }).next()).value;
  }

  async *list(config: RunnableConfig, options: CheckpointListOptions = {}): AsyncGenerator<CheckpointTuple> {
    const { thread_id, checkpoint_ns, checkpoint_id } = config.configurable ?? {};
    const filter = Object.keys(options.filter ?? {}).length > 0 ? JSON.stringify(options.filter) : null;
    const rows = await this.#db.query<Row>(
      `select * from fourfold.checkpoints
       where ($1::text is null or thread_id = $1) and ($2::text is null or namespace = $2)
         and ($3::text is null or id = $3) and ($4::text is null or id < $4)
         and ($5::jsonb is null or metadata::jsonb @> $5::jsonb)
       order by id desc limit $6`,
      [
        thread_id,
        checkpoint_ns,
        checkpoint_id || null,
        options.before?.configurable?.checkpoint_id,
        filter,
        options.limit,
      ].map((value) => value ?? null),
    );
    for (const row of rows) yield await this.#tupleOf(row);
  }

  async put(
    config: RunnableConfig,
    checkpoint: Checkpoint,
    metadata: CheckpointMetadata,
    newVersions: ChannelVersions,
  ): Promise<RunnableConfig> {
    const { thread_id, checkpoint_ns: namespace = "", checkpoint_id: parent_id } = required(config, "thread_id");
    const { channel_values, ...rest } = checkpoint;
    const rows = noRows();
    for (const [channel, version] of Object.entries(newVersions)) {
      if (!(channel in channel_values)) continue;
      rows.values.push({
        namespace,
        channel,
        version: String(version),
        ...dump(channel_values[channel]),
      });
    }
    const stored = { checkpoint: JSON.stringify(rest), metadata: JSON.stringify(metadata) };
    rows.checkpoints.push({ namespace, id: checkpoint.id, parent_id, ...stored });
    await this.#write(config, rows);
    return { configurable: { thread_id, checkpoint_ns: namespace, checkpoint_id: checkpoint.id } };
  }

  async putWrites(config: RunnableConfig, writes: PendingWrite[], taskId: string, taskPath = ""): Promise<void> {
    const { checkpoint_ns: namespace = "", checkpoint_id } = required(config, "thread_id", "checkpoint_id");
    const task = { namespace, checkpoint_id, task_id: taskId, task_path: taskPath };
    const byIndex = new Map<number, CheckpointRows["writes"][number]>();
    for (const [position, [channel, value]] of writes.entries()) {
      const idx = WRITES_IDX_MAP[channel] ?? position;
      // Most writes are superseded by their checkpoint before any commit, so they are serialised only when they are sent.
      byIndex.set(idx, {
        ...task,
        idx,
        channel,
        type: typeOf(value),
        get value() {
          return dump(value).value;
        },
      });
    }
    await this.#write(config, { ...noRows(), writes: [...byIndex.values()] });
  }

  async deleteThread(threadId: string): Promise<void> {
    await dropCheckpoints(this.#db, threadId);
  }

  async #write(config: RunnableConfig, rows: CheckpointRows): Promise<void> {
    const sink = sinkOf(config);
    if (sink) sink.stage(rows);
    else await this.#db.query(SAVE, [config.configurable?.thread_id, JSON.stringify(rows)]);
  }

  async #tupleOf(row: Row): Promise<CheckpointTuple> {
    const checkpoint: Checkpoint = JSON.parse(row.checkpoint);
    const values = await this.#db.query<{ channel: string } & Serialised>(
      `select channel, type, value from fourfold.checkpoint_values
       where thread_id = $1 and namespace = $2 and version = $3::jsonb ->> channel`,
      [row.thread_id, row.namespace, JSON.stringify(checkpoint.channel_versions)],
    );
    checkpoint.channel_values = {};
    for (const value of values) checkpoint.channel_values[value.channel] = load(value);
    if (checkpoint.v < 4 && row.parent_id) await this.#adoptSends(checkpoint, row, row.parent_id);

    const at = (checkpoint_id: string): RunnableConfig => ({
      configurable: { thread_id: row.thread_id, checkpoint_ns: row.namespace, checkpoint_id },
    });
    return {
      config: at(row.id),
      checkpoint,
      metadata: JSON.parse(row.metadata),
      pendingWrites: await this.#writesOf(row, row.id),
      ...(row.parent_id && { parentConfig: at(row.parent_id) }),
    };
  }

  async #writesOf({ thread_id, namespace }: Row, checkpointId: string): Promise<CheckpointPendingWrite[]> {
    const writes = await this.#db.query<CheckpointRows["writes"][number]>(
      `select * from fourfold.checkpoint_writes where thread_id = $1 and namespace = $2 and checkpoint_id = $3
       order by task_path, task_id, idx`,
      [thread_id, namespace, checkpointId],
    );
    return writes.map((write) => [write.task_id, write.channel, load(write)]);
  }

  /** Before its format 4, LangGraph kept a checkpoint's pending sends among its parent's writes. */
  async #adoptSends(checkpoint: Checkpoint, row: Row, parentId: string): Promise<void> {
    const sends = (await this.#writesOf(row, parentId)).filter(([, channel]) => channel === TASKS);
    const versions = Object.values(checkpoint.channel_versions);
    checkpoint.channel_values[TASKS] = sends.map(([, , value]) => value);
    checkpoint.channel_versions[TASKS] = versions.length > 0 ? maxChannelVersion(...versions) : 1;
  }
}

/**
 * Graph state holds tools' output and models' replies. LangGraph's own serialiser would build objects from any that
 * looked like one of its records, so state is plain JSON here.
 */
function dump(value: unknown): Serialised {
  return { type: typeOf(value), value: value === undefined ? "" : JSON.stringify(value) };
}

function typeOf(value: unknown): string {
  return value === undefined ? "undefined" : "json";
}

function load({ type, value }: Serialised): unknown {
  return type === "undefined" ? undefined : JSON.parse(value);
}

function sinkOf(config: RunnableConfig): CheckpointSink | undefined {
  return config.configurable?.journal;
}

function required(
  { configurable = {} }: RunnableConfig,
  ...fields: string[]
): NonNullable<RunnableConfig["configurable"]> {
  const missing = fields.find((field) => configurable[field] === undefined);
  if (missing) throw new FourfoldError("invalid_input", `A checkpoint's config needs configurable.${missing}.`);
  return configurable;
}
