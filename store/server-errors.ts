import pg from "pg";
import { FourfoldError, messageOf } from "../core/errors.js";
import { redact } from "../core/redact.js";

/** The server is away, starting, stopping or full, or has hung up on a stall: the same call may work later. */
const AWAY = /^(08|57P0[123]|53300|25P03)/;
/** The server refuses this user or has no such database. */
const REFUSED = /^(28|3D)/;

/** What waiting does not cure, by the error's code and message. A pooler gives one code for all of its refusals. */
const CURES: [cause: RegExp, cure: string][] = [
  [
    /^(\w*SELF_SIGNED_CERT|UNABLE_TO_(VERIFY|GET))/,
    "Its certificate is not trusted. Add sslrootcert=/path/to/ca.pem to the URL, or sslmode=no-verify to encrypt without checking it",
  ],
  [
    /^ERR_TLS_CERT_ALTNAME/,
    "Use the host name in its certificate, or check only the issuer with uselibpqcompat=true&sslmode=verify-ca&sslrootcert=/path/to/ca.pem",
  ],
  [/^CERT_/, "Renew its certificate, and check this machine's clock"],
  [/does not support SSL/, "Turn TLS on at the server, or take sslmode out of the URL"],
  [
    /no encryption|SSL required/,
    "If it takes only TLS, add sslmode=verify-full to the URL. Otherwise allow this user and machine in pg_hba.conf",
  ],
  [/statement pooling/, "Set the pooler's pool_mode to transaction or session"],
  [/^(28|3D)|^08P01 .*(authentication failed|no such (user|database))/, "Check the user, password and database name"],
];

/** SQL errors pass through. Trouble with the connection is named, without the password and without a cause. */
export function explained(error: unknown, { host, port, database, password }: pg.Client): unknown {
  const code = String(Object(error).code ?? "");
  if (error instanceof pg.DatabaseError && !AWAY.test(code) && !REFUSED.test(code)) return error;
  if (error instanceof TypeError) return error;
  const cure = CURES.find(([cause]) => cause.test(`${code} ${messageOf(error)}`))?.[1];
  const advice = cure ?? "Check that it is running, and its address";
  return new FourfoldError(
    "database_unreachable",
    redact(`Cannot reach Postgres at ${host}:${port}/${database} (${messageOf(error)}). ${advice}.`, [password]),
    { retryable: !cure },
  );
}
