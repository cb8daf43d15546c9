import { AsyncLocalStorage } from "node:async_hooks";
import { appendFile, readFile, writeFile } from "node:fs/promises";
import { describeError, type ErrorCode, FourfoldError, messageOf } from "../../core/errors.js";
import { sha256 } from "../../core/json.js";
import type { Embedder, Model, ModelReply, ModelRequest } from "../../models/model.js";

export interface Models {
  model?: Model;
  embedder?: Embedder;
}

/** The models as an eval uses them: live, live and recorded, or replayed. */
export interface Recording extends Models {
  /** Files the calls that `work` makes under one case. It throws if a replay lacked one, even if `work` got by. */
  during<T>(caseId: string, work: () => Promise<T>): Promise<T>;
  save(): Promise<void>;
}

interface Entry {
  reply?: ModelReply;
  error?: { code: ErrorCode; message: string };
  vector?: number[];
}

interface Scope {
  caseId: string;
  /** How often each prompt has been sent. Samples share a prompt, and each must get its own reply. */
  sent: Map<string, number>;
  miss?: FourfoldError;
}

const FORMAT = "fourfold-recording-1";
/** Dates, times and ids differ from day to day, and so does the mark of a fence around them. */
const PASSING =
  /(?<=Today is )\w+day|\d{4}-\d\d-\d\d(?:T[\d:.]+Z)?|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}| #[0-9a-f]{8}>/g;

export function live(models: Models): Recording {
  return { ...models, during: (_, work) => work(), async save() {} };
}

export async function record({ model, embedder }: Models, file: string): Promise<Recording> {
  if (!model && !embedder) {
    throw new FourfoldError("invalid_input", "There is no model to record. Set FOURFOLD_MODEL, or leave --record out.");
  }
  await appendFile(file, "").catch((error) => {
    throw new FourfoldError("invalid_input", `Cannot write ${file} (${messageOf(error)}). Choose another path.`);
  });
  const scopes = new AsyncLocalStorage<Scope>();
  const entries = new Map<string, Entry>();
  return {
    model: model && {
      id: model.id,
      async generate(request) {
        const key = callKey(scopes.getStore(), request);
        try {
          const reply = await model.generate(request);
          entries.set(key, { reply });
          return reply;
        } catch (error) {
          const code = error instanceof FourfoldError ? error.code : "model_unavailable";
          entries.set(key, { error: { ...describeError(error), code } });
          throw error;
        }
      },
    },
    embedder: embedder && {
      id: embedder.id,
      async embed(texts, options) {
        const vectors = await embedder.embed(texts, options);
        for (const [index, text] of texts.entries()) entries.set(vectorKey(text), { vector: vectors[index] });
        return vectors;
      },
    },
    during: (caseId, work) => scopes.run({ caseId, sent: new Map() }, work),
    save() {
      const sorted = [...entries.keys()].sort().map((key) => ({ key, ...entries.get(key) }));
      const lines = [{ format: FORMAT, model: model?.id, embeddings: embedder?.id }, ...sorted];
      return writeFile(
        file,
        lines.map((line) => `${JSON.stringify(line)}\n`),
      );
    },
  };
}

/** Stands in for the models that were recorded, whichever are set now, and calls none. */
export async function replay(file: string): Promise<Recording> {
  const { ids, entries } = await readRecording(file);
  const scopes = new AsyncLocalStorage<Scope>();
  const missing = (what: string): FourfoldError => {
    const miss = new FourfoldError(
      "replay_diverged",
      `${file} has no reply to ${what}. Record it again with --record.`,
    );
    const scope = scopes.getStore();
    if (scope) scope.miss ??= miss;
    return miss;
  };
  const generate = async (request: ModelRequest): Promise<ModelReply> => {
    const { reply, error } = entries.get(callKey(scopes.getStore(), request)) ?? {};
    if (error) throw new FourfoldError(error.code, error.message);
    if (!reply) throw missing(`this "${request.output?.name ?? "text"}" prompt`);
    request.onText?.(reply.text);
    return reply;
  };
  const vectorOf = (text: string): number[] => {
    const vector = entries.get(vectorKey(text))?.vector;
    if (vector) return vector;
    throw missing("a text that is to be embedded");
  };
  return {
    model: ids.model ? { id: ids.model, generate } : undefined,
    embedder: ids.embeddings ? { id: ids.embeddings, embed: async (texts) => texts.map(vectorOf) } : undefined,
    async during(caseId, work) {
      const scope: Scope = { caseId, sent: new Map() };
      const value = await scopes.run(scope, work);
      if (scope.miss) throw scope.miss;
      return value;
    },
    async save() {},
  };
}

async function readRecording(
  file: string,
): Promise<{ ids: { model?: string; embeddings?: string }; entries: Map<string, Entry> }> {
  try {
    const [ids, ...lines] = (await readFile(file, "utf8"))
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    if (ids.format !== FORMAT) throw new Error("it is not a recording");
    return { ids, entries: new Map(lines.map(({ key, ...entry }) => [key, entry])) };
  } catch (error) {
    throw new FourfoldError("invalid_input", `Cannot replay ${file} (${messageOf(error)}). Make one with --record.`);
  }
}

function callKey(scope: Scope | undefined, { system, messages, output }: ModelRequest): string {
  const prompt = sha256(JSON.stringify([system, messages, output]).replace(PASSING, "")).slice(0, 24);
  const turn = (scope?.sent.get(prompt) ?? 0) + 1;
  scope?.sent.set(prompt, turn);
  return `${scope?.caseId} ${output?.name ?? "text"} ${prompt} ${turn}`;
}

function vectorKey(text: string): string {
  return `vector ${sha256(text).slice(0, 24)}`;
}
