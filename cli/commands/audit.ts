import { existsSync, readFileSync } from "node:fs";
import type { Command } from "commander";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { ReceiptCheck } from "../../store/audit/receipt.js";
import { EXIT } from "../exit-status.js";
import { type GlobalFlags, repeated } from "../flags.js";
import { loadConfig } from "../load-config.js";
import { oneLine, printJson, styled } from "../terminal.js";
import { output, withApp } from "../with-app.js";

interface VerifyFlags {
  key?: string[];
  head?: string;
}

export function addAudit(program: Command): void {
  const audit = program.command("audit").description("check the audit log; export and check receipts");

  audit
    .command("verify")
    .description("check the whole log, or a receipt, which needs no database")
    .argument("[receipt]", 'a file from "audit export", or - for stdin')
    .option("--key <key>", "trust only this key: a file, or the key itself (repeatable)", repeated)
    .option("--head <file>", 'a file from "audit head": the log must still hold all that it held then')
    .action((file: string | undefined, flags: VerifyFlags, command: Command) =>
      file === undefined ? verifyLog(command, flags) : verifyFile(command, file, flags),
    );

  audit
    .command("export")
    .description("print a run's signed receipt")
    .argument("<run>")
    .action((runId: string, _: object, command: Command) =>
      withApp(command, async ({ app }) => printJson(await app.receipt(runId))),
    );

  audit
    .command("head")
    .description("print where the log ends now, signed, to keep somewhere else")
    .action((_: object, command: Command) => withApp(command, async ({ app }) => printJson(await app.auditHead())));

  audit
    .command("key")
    .description("print the public key, for whoever checks your receipts")
    .action(async (_: object, command: Command) => {
      const { loadSigningKey } = await import("../../store/audit/signing-key.js");
      const { id, pem } = loadSigningKey((await loadConfig(command.optsWithGlobals<GlobalFlags>())).signingKey);
      output(command, { id, pem }, () => pem.trim());
    });

  audit
    .command("lost-key")
    .description("log that a signing key is lost, vouch for what it signed, and go on with this process's key")
    .argument("<id>", "the lost key's id, as an error or doctor gives it")
    .action((keyId: string, _: object, command: Command) => loseKey(command, keyId));
}

async function loseKey(command: Command, keyId: string): Promise<void> {
  const { loadSigningKey } = await import("../../store/audit/signing-key.js");
  const { recordLostKey } = await import("../../store/audit/lost-keys.js");
  const { servicesOf } = await import("../../runtime/fourfold.js");
  await withApp(command, async ({ app }) => {
    const { db, settings } = servicesOf(app);
    const key = loadSigningKey(settings.signingKey);
    output(command, await recordLostKey(db, key, keyId), ({ runId, signatures }) =>
      [
        `Key ${key.id} now vouches for what key ${keyId} signed (signatures: ${signatures}). The record is run ${runId}.`,
        "Give every process this key as FOURFOLD_SIGNING_KEY, start them again, and run: fourfold audit verify",
      ].join("\n"),
    );
  });
}

async function verifyLog(command: Command, flags: VerifyFlags): Promise<void> {
  const { parsePublicKey } = await import("../../store/audit/signing-key.js");
  const { placeOf } = await import("../../store/audit/report.js");
  const { verifyAudit } = await import("../../store/audit/verify.js");
  const { servicesOf } = await import("../../runtime/fourfold.js");
  const keys = flags.key?.map(keyText).map(parsePublicKey);
  const head = flags.head === undefined ? undefined : readText(flags.head);
  await withApp(command, async ({ app }) => {
    const { db, trustedKeys } = servicesOf(app);
    const report = await verifyAudit(db, keys ?? trustedKeys, { head });
    const verdict = report.ok
      ? styled("green", "The audit log verifies")
      : styled("red", "The audit log does not verify");
    output(command, report, ({ runs, events, seals, problems }) =>
      [
        `${verdict} (runs: ${runs}, events: ${events}, seals: ${seals}).`,
        ...problems.map((problem) => `  ${oneLine(`${placeOf(problem)}: ${problem.message}`)}`),
      ].join("\n"),
    );
    if (!report.ok) process.exitCode = EXIT.failed;
  });
}

/** An auditor runs this on someone else's file, so it opens no database, runs no config, and makes no key. */
async function verifyFile(command: Command, file: string, flags: VerifyFlags): Promise<void> {
  if (flags.head !== undefined) {
    throw new FourfoldError("invalid_input", "A head is checked against the log. Drop the receipt, or --head.");
  }
  const { verifyReceipt } = await import("../../store/audit/receipt.js");
  const check = verifyReceipt(readText(file), flags.key?.map(keyText) ?? [await localKey()]);
  output(command, check.ok ? { ok: true, runId: check.receipt.runId } : check, () => renderCheck(check));
  if (!check.ok) process.exitCode = EXIT.failed;
}

function renderCheck(check: ReceiptCheck): string {
  if (!check.ok) {
    const { place, message } = check.problem;
    return `${styled("red", "The receipt is refused")}, at ${oneLine(place, 200)}. ${oneLine(message)}`;
  }
  const { runId, issuedAt, proof } = check.receipt;
  return `${styled("green", "The receipt verifies")}: ${oneLine(`run ${runId}, signed at ${issuedAt} with key ${proof.keyId}`)}.`;
}

async function localKey(): Promise<string> {
  const { signingKeyFile } = await import("../../store/audit/signing-key.js");
  if (process.env.FOURFOLD_SIGNING_KEY) return process.env.FOURFOLD_SIGNING_KEY;
  if (existsSync(signingKeyFile())) return readText(signingKeyFile());
  throw new FourfoldError(
    "invalid_input",
    "There is no local key to check against. Pass --key with the issuer's public key, which they print with: fourfold audit key",
  );
}

/** What was given is never repeated in an error, as it may be a private key. */
function keyText(given: string): string {
  if (existsSync(given)) return readText(given);
  if (/^\s*(-----BEGIN |[\w+/=-]{43,}\s*$)/.test(given)) return given;
  throw new FourfoldError("invalid_input", "--key is neither a file that exists nor a key. Check the path.");
}

function readText(file: string): string {
  try {
    const bytes = readFileSync(file === "-" ? 0 : file);
    // Windows PowerShell's ">" writes UTF-16.
    return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "utf8");
  } catch (error) {
    throw new FourfoldError("invalid_input", `Cannot read ${file} (${messageOf(error)}). Check the path.`);
  }
}
