import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf, validate } from "../core/errors.js";
import { redact } from "../core/redact.js";
import { variable } from "../core/variable.js";
import { resolveEmbedder, resolveModel } from "../models/resolve.js";
import { backlog } from "../runtime/observability/backlog.js";
import { settingsOf } from "../runtime/options.js";
import { parseSchedules } from "../runtime/triggers/schedules.js";
import { isLoopback } from "../server/access/address.js";
import { hasApiKeys } from "../server/access/api-keys.js";
import { type FourfoldConfig, serverOptionsSchema } from "../server/config.js";
import { slackClient } from "../server/slack/client.js";
import { slackOptionsSchema } from "../server/slack/options.js";
import { undelivered } from "../server/slack/outbox.js";
import { withLostKeys } from "../store/audit/lost-keys.js";
import { loadSigningKey, parsePublicKey, signingKeyFile } from "../store/audit/signing-key.js";
import type { Database } from "../store/database.js";
import { DEFAULT_DATABASE, DEFAULT_SCHEMA, isFolder, isServerUrl } from "../store/location.js";
import { SCHEMA_VERSION, schemaVersion } from "../store/migrate.js";
import { connect } from "../store/open.js";
import { findPgvector } from "../store/pgvector.js";
import type { GlobalFlags } from "./flags.js";
import { loadConfig } from "./load-config.js";

export interface Finding {
  name: string;
  status: "ok" | "warn" | "fail" | "skip";
  message: string;
}

type Verdict = [Finding["status"], string];

/** What the checks know. Each may add to it for those that follow. */
interface Patient {
  flags: GlobalFlags & { call?: boolean };
  config: FourfoldConfig;
  connection?: Database;
  /** The connection, once its schema is known to be current. */
  db?: Database;
}

const CALL_MS = 30_000;
const LONG_WAIT_SECONDS = 60;
const NO_DATABASE: Verdict = ["skip", "Needs the database."];
const NO_SCHEMA: Verdict = ["skip", "Needs the database, with the current schema."];
const NOT_CALLED = "It was not called: add --call to try it.";

const CHECKS: Record<string, (patient: Patient) => Verdict | Promise<Verdict>> = {
  ...{ node, config, database, pgvector, schema, "signing key": signingKey },
  ...{ model, embeddings, authentication, queue, reviews, slack },
};

/** Makes every check, whatever the others found. It creates no key and no database, and migrates nothing. */
export async function diagnose(flags: Patient["flags"]): Promise<Finding[]> {
  // What the other checks go by if the config file cannot be loaded.
  const patient: Patient = {
    flags,
    config: {
      database: flags.database ?? variable("FOURFOLD_DATABASE"),
      schema: flags.schema ?? variable("FOURFOLD_SCHEMA"),
      model: flags.model ?? variable("FOURFOLD_MODEL"),
      embeddings: variable("FOURFOLD_EMBEDDINGS"),
      signingKey: variable("FOURFOLD_SIGNING_KEY"),
    },
  };
  const findings: Finding[] = [];
  for (const [name, check] of Object.entries(CHECKS)) {
    const [status, message] = await Promise.resolve(patient)
      .then(check)
      .catch((error): Verdict => ["fail", messageOf(error)]);
    findings.push({ name, status, message: redact(message, secretsIn(patient.config)) });
  }
  await patient.connection?.close();
  return findings;
}

function node(): Verdict {
  const supported = isAtLeast(process.versions.node, "20.19");
  return supported ? ["ok", process.version] : ["fail", `${process.version} is too old. Install Node 20.19 or later.`];
}

async function config(patient: Patient): Promise<Verdict> {
  patient.config = await loadConfig(patient.flags);
  const { tools, workflows, triggers } = settingsOf(patient.config);
  await parseSchedules(triggers);
  validate(serverOptionsSchema, patient.config.server ?? {}, "server options", "invalid_config");
  return ["ok", `Workflows: ${workflows.length}. Planner's tools: ${tools.length}. Triggers: ${triggers.length}.`];
}

async function database(patient: Patient): Promise<Verdict> {
  const location = patient.config.database ?? DEFAULT_DATABASE;
  if (isFolder(location) && !existsSync(location)) return ["ok", `${resolve(location)} will be made on first use.`];
  const db = await connect(location, patient.config.schema);
  // In a transaction, which not every pooler allows.
  const asked = db.transaction((tx) => tx.query<{ server_version: string }>("show server_version"));
  const [row] = await asked.catch(async (error) => {
    await db.close();
    throw error;
  });
  patient.connection = db;
  const { pooled, unmet = [] } = (await db.session?.()) ?? {};
  const where = pooled ? "behind a pooler" : isServerUrl(location) ? "on a server" : `embedded, in ${location}`;
  const found = `Postgres ${row?.server_version}, ${where}.`;
  if (unmet.length === 0) return ["ok", found];
  const cure = unmet.map(({ name, value }) => `alter role current_user set ${name} = ${value}`).join("; ");
  return ["warn", `${found} Each statement has to bring its own settings, which is slower. Run: ${cure}`];
}

async function pgvector({ connection, config }: Patient): Promise<Verdict> {
  if (!connection) return NO_DATABASE;
  const { version = "", obstacle } = await findPgvector(connection);
  if (!obstacle) return ["ok", version];
  return config.embeddings ? ["fail", obstacle] : ["skip", `Only embeddings need it, and none are set. ${obstacle}`];
}

async function schema(patient: Patient): Promise<Verdict> {
  if (!patient.connection) return NO_DATABASE;
  const version = await schemaVersion(patient.connection);
  const name = patient.connection.schema ?? DEFAULT_SCHEMA;
  if (version === 0) return ["ok", `${name} will be set up on first use.`];
  if (version < SCHEMA_VERSION) {
    return ["warn", `Version ${version} of ${SCHEMA_VERSION}. The next start migrates it: back the database up first.`];
  }
  patient.db = patient.connection;
  return ["ok", `Version ${version}, in ${name}.`];
}

async function signingKey({ config: { signingKey: given, trustedKeys = [] }, db }: Patient): Promise<Verdict> {
  const key = given || existsSync(signingKeyFile()) ? loadSigningKey(given) : undefined;
  const configured = [...(key ? [key] : []), ...trustedKeys.map(parsePublicKey)];
  const trusted = (db ? await withLostKeys(db, configured) : configured).map(({ id }) => id);
  const recent = await db?.query<{ id: string }>(
    `(select key_id as id from fourfold.seals order by number desc limit 1000) union
     (select key_id from fourfold.audit_log order by run_id desc limit 10000)`,
  );
  const others = (recent ?? []).map(({ id }) => id).filter((id) => id && !trusted.includes(id));
  if (others.length > 0) {
    const advice =
      "Give every process the same FOURFOLD_SIGNING_KEY, and add the keys of the past to trustedKeys. " +
      "For one that is lost: fourfold audit lost-key ID";
    return [
      "fail",
      `The log is signed with ${others.join(", ")}, and this process has ${key?.id ?? "no key"}. ${advice}`,
    ];
  }
  if (given) return ["ok", `Key ${key?.id}.`];
  const own = key ? `Key ${key.id} is in ${signingKeyFile()}.` : `${signingKeyFile()} will be made on first use.`;
  return db?.host === "server" ? ["warn", `${own} For more than one machine, set FOURFOLD_SIGNING_KEY.`] : ["ok", own];
}

async function model({ config, flags }: Patient): Promise<Verdict> {
  if (!config.model) return ["warn", "None, so the reasoner and the planner are off. Set FOURFOLD_MODEL."];
  const specs = [config.model, config.fastModel ?? [], config.fallbackModels ?? []].flat();
  const found = await Promise.all(specs.map(resolveModel));
  const ids = found.map(({ id }) => id).join(", ");
  if (!flags.call) return ["ok", `${ids}. ${NOT_CALLED}`];
  const messages = [{ role: "user" as const, content: "Are you there?" }];
  const request = { system: "Reply with one word.", messages, signal: AbortSignal.timeout(CALL_MS) };
  await Promise.all(found.map((each) => each.generate(request)));
  return ["ok", `${ids} answered.`];
}

async function embeddings({ config, flags }: Patient): Promise<Verdict> {
  if (!config.embeddings) return ["ok", "None, so search is by words. To search by meaning, set FOURFOLD_EMBEDDINGS."];
  const found = await resolveEmbedder(config.embeddings);
  if (!flags.call) return ["ok", `${found.id}. ${NOT_CALLED}`];
  const [vector] = await found.embed(["Are you there?"], { kind: "query", signal: AbortSignal.timeout(CALL_MS) });
  return ["ok", `${found.id} answered, with ${vector?.length} dimensions.`];
}

async function authentication({ config: { server = {} }, db }: Patient): Promise<Verdict> {
  const ways = Object.entries({
    "an admin key": variable("FOURFOLD_API_KEY") ?? server.apiKey,
    "stored keys": db && (await hasApiKeys(db)),
    JWT: server.jwt,
    "your own function": server.authenticate,
  }).flatMap(([way, setUp]) => (setUp ? [way] : []));
  if (ways.length > 0) return ["ok", `By ${ways.join(", ")}.`];
  const host = variable("FOURFOLD_HOST") ?? server.host ?? "127.0.0.1";
  const advice = "Set FOURFOLD_API_KEY, or make a key with: fourfold keys create";
  if (isLoopback(host)) return ["warn", `None, so the server takes only callers on this machine. ${advice}`];
  return ["fail", `None, so the server will not listen on ${host}. ${advice}`];
}

async function queue({ db }: Patient): Promise<Verdict> {
  if (!db) return NO_SCHEMA;
  const { queued, oldestQueuedSeconds, abandoned, deadLetters } = await backlog(db);
  const advice = [
    ...(abandoned > 0 || oldestQueuedSeconds > LONG_WAIT_SECONDS ? ["Start or add a worker: fourfold worker"] : []),
    ...(deadLetters > 0 ? ["See why runs were given up: fourfold dead-letters"] : []),
  ];
  const longest = queued > 0 ? `, for up to ${Math.round(oldestQueuedSeconds)} s` : "";
  const counts = `Queued: ${queued}${longest}. Interrupted: ${abandoned}. Dead letters: ${deadLetters}.`;
  return advice.length > 0 ? ["warn", `${counts} ${advice.join("; ")}`] : ["ok", counts];
}

async function reviews({ db }: Patient): Promise<Verdict> {
  if (!db) return NO_SCHEMA;
  const open = (await backlog(db)).openReviews.filter(({ count }) => count > 0).reverse();
  if (open.length === 0) return ["ok", "None is open."];
  const counts = open.map(({ priority, count }) => `${count} ${priority}`).join(", ");
  return [open[0]?.priority === "urgent" ? "warn" : "ok", `Open: ${counts}. See them with: fourfold reviews`];
}

async function slack({ config: { server }, flags, db }: Patient): Promise<Verdict> {
  if (!server?.slack) return ["skip", "Not set up."];
  const settings = validate(slackOptionsSchema, server.slack, "server.slack", "invalid_config");
  const refused = flags.call && (await (await slackClient(settings)).auth.test().then(() => "", messageOf));
  if (refused) return ["fail", `${refused}. Check server.slack.token, and that the app is installed.`];
  const stuck = db ? await undelivered(db) : 0;
  if (stuck > 0)
    return ["warn", `Messages that keep failing: ${stuck}. Invite the bot to each channel; the log says more.`];
  return ["ok", flags.call ? "It took the token." : `Set up. ${NOT_CALLED}`];
}

function isAtLeast(version: string, floor: string): boolean {
  return version.localeCompare(floor, "en", { numeric: true }) >= 0;
}

/** Those of the environment are always removed. These may be written in the file. */
function secretsIn({ signingKey, model, embeddings, server }: FourfoldConfig): string[] {
  const { apiKey, jwt, slack } = server ?? {};
  const all = [signingKey, Object(model).apiKey, Object(embeddings).apiKey, apiKey, jwt?.secret];
  return [...all, slack?.token, slack?.signingSecret].filter((secret) => typeof secret === "string");
}
