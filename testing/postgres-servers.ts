// Debian's own PgBouncer and Postgres, each on a loopback port of its own until the test file ends.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connectToServer } from "../store/server.js";
import { afterFile } from "./cleanup.js";
import { freePort } from "./free-port.js";
import { until } from "./queue.js";

const BIN = "/usr/lib/postgresql/15/bin";

/** Runs a script on a connection of its own. */
export async function administer<Row>(url: string, sql: string): Promise<Row[]> {
  const db = connectToServer(url);
  return db.exec<Row>(sql).finally(() => db.close());
}

/** Gives the URL of the same database through PgBouncer, which hands its few backends round in turn. */
export async function startPgBouncer(url: string, mode: "transaction" | "statement" = "transaction"): Promise<string> {
  const [home, port, target] = [serverHome(), await freePort(), new URL(url)];
  const password = target.password && `password=${decodeURIComponent(target.password)}`;
  writeFileSync(
    join(home.cwd, "pgbouncer.ini"),
    `[databases]
     * = host=${target.hostname} port=${target.port || 5432} user=${target.username} ${password}
     [pgbouncer]
     listen_addr = 127.0.0.1
     listen_port = ${port}
     unix_socket_dir =
     auth_type = any
     pool_mode = ${mode}
     default_pool_size = 3
     server_round_robin = 1`,
  );
  const pooled = Object.assign(target, { host: `127.0.0.1:${port}` }).href;
  await serve(home, "/usr/sbin/pgbouncer", ["pgbouncer.ini"], pooled);
  return pooled;
}

/** A server that has no pgvector, and takes only TLS, with a certificate for `localhost` that it signed itself. */
export async function startPlainPostgres(): Promise<{ url: string; certificate: string }> {
  const [home, port] = [serverHome(), await freePort()];
  const run = (program: string, args: string): unknown => execFileSync(program, args.split(" "), home);
  run(`${BIN}/initdb`, "-D data -U postgres -A trust -E UTF8 --locale=C.UTF-8 --no-sync");
  run("openssl", "req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout data/server.key -out data/server.crt");
  writeFileSync(join(home.cwd, "data/pg_hba.conf"), "hostssl all all 127.0.0.1/32 trust");
  const url = `postgres://postgres@localhost:${port}/postgres`;
  const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F", "-l"];
  await serve(home, `${BIN}/postgres`, args, `${url}?sslmode=no-verify`);
  return { url, certificate: join(home.cwd, "data/server.crt") };
}

/** Neither program runs as root, and no other user can enter the tests' scratch folder. */
function serverHome(): { cwd: string; uid?: number; gid?: number; stdio: "ignore" } {
  const cwd = mkdtempSync("/tmp/fourfold-server-");
  afterFile(() => rmSync(cwd, { recursive: true, force: true }));
  if (process.getuid?.() !== 0) return { cwd, stdio: "ignore" };
  const [uid = 0, gid = 0] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  chownSync(cwd, uid, gid);
  return { cwd, uid, gid, stdio: "ignore" };
}

async function serve(home: ReturnType<typeof serverHome>, program: string, args: string[], url: string): Promise<void> {
  const server = spawn(program, args, home);
  await once(server, "spawn").catch(() => Promise.reject(new Error(`Install Debian's package of ${program}`)));
  const exited = once(server, "exit");
  afterFile(() => server.kill("SIGQUIT") && exited);
  await until(() => administer(url, "select").catch(() => undefined));
}
