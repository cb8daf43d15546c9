// PGlite takes no lock, and two processes in one folder lose rows. The lock is a numbered file: the highest number
// holds it. Taking it means creating the next number, which only one process can do, so a dead holder is replaced
// without ever deleting a file that a live one might have just made.
import * as fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError } from "../core/errors.js";

/**
 * The wait for an embedded folder that another process holds, before `database_locked`. It is long enough for a holder
 * in a stopped container to count as dead. @limit Database
 */
const WAIT_MS = 12_000;
const POLL_MS = 100;
const TOUCH_MS = 1000;
/** A holder whose process cannot be seen from here counts as dead once it has not touched its file for this long. */
const SILENCE_MS = 10_000;

interface Holder {
  pid: number;
  host: string;
  /** Where `pid` means something: one boot of one machine, in one container. */
  scope: string;
  /** Tells the holder from a later process with the same pid. */
  started?: string;
  address?: string;
}

export interface FolderLock {
  /** Tells those who come later where they can reach the database through this process. */
  advertise(address: string): void;
  release(): void;
}

/** Takes the folder, waiting briefly for it, or joins a holder who has advertised an address. */
export async function lockFolder<Joined>(
  folder: string,
  options: { join(address: string): Promise<Joined | undefined>; waitMs?: number },
): Promise<FolderLock | { joined: Joined }> {
  const deadline = Date.now() + (options.waitMs ?? WAIT_MS);
  const { pid } = process;
  const me: Holder = { pid, host: hostname(), scope: pidScope(), started: processStatus(pid)?.started };
  for (;;) {
    const last = Math.max(0, ...lockNumbers(folder));
    const holder = liveHolder(lockFile(folder, last));
    if (!holder && take(folder, last + 1, me)) return hold(lockFile(folder, last + 1), me);
    const joined = holder?.address && (await options.join(holder.address));
    if (joined) return { joined };
    if (holder && Date.now() >= deadline) {
      const message =
        holder.pid === pid && holder.host === me.host
          ? "is held by another thread or sandbox of this same process. Reuse the Fourfold that opened it, or close that first"
          : `is held by process ${holder.pid} on ${holder.host}. Stop that process or wait for it`;
      throw new FourfoldError(
        "database_locked",
        `${folder} ${message}; to share a database between processes, use a postgres:// URL.`,
      );
    }
    await sleep(POLL_MS);
  }
}

function take(folder: string, number: number, me: Holder): boolean {
  try {
    fs.writeFileSync(lockFile(folder, number), JSON.stringify(me), { flag: "wx", mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
  const numbers = lockNumbers(folder);
  const highest = Math.max(...numbers);
  for (const old of numbers) if (old < highest) fs.rmSync(lockFile(folder, old), { force: true });
  return highest === number;
}

function hold(file: string, me: Holder): FolderLock {
  const touch = setInterval(() => fs.utimes(file, new Date(), new Date(), () => {}), TOUCH_MS).unref();
  return {
    advertise: (address) => fs.writeFileSync(file, JSON.stringify({ ...me, address })),
    release() {
      clearInterval(touch);
      // The file stays, so that numbers only ever rise.
      attempt(() => fs.writeFileSync(file, "null"));
    },
  };
}

function liveHolder(file: string): Pick<Holder, "pid" | "host" | "address"> | undefined {
  const touched = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (touched === undefined) return undefined;
  const silence = Date.now() - touched;
  // A file that this user may not read must not pass for a dead holder's.
  const text = unlessMissing(() => fs.readFileSync(file, "utf8"));
  const holder: Holder | null | undefined = attempt(() => JSON.parse(text));
  if (holder === null) return undefined;
  // An unreadable file is being written this instant, unless its writer died in that instant.
  if (holder === undefined) return silence < TOUCH_MS ? { pid: 0, host: "an unknown host" } : undefined;
  return (holder.scope === pidScope() ? isRunning(holder) : silence < SILENCE_MS) ? holder : undefined;
}

function isRunning({ pid, started }: Holder): boolean {
  const status = processStatus(pid);
  if (status) return status.started === started && status.state !== "Z";
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Linux only; elsewhere the pid alone has to do. */
function processStatus(pid: number): { state?: string; started?: string } | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields && { state: fields[0], started: fields[19] };
}

function pidScope(): string {
  const boot = attempt(() => fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim());
  return [hostname(), boot, attempt(() => fs.readlinkSync("/proc/self/ns/pid"))].join(" ");
}

function lockNumbers(folder: string): number[] {
  return fs.readdirSync(folder).flatMap((name) => (/^lock\.\d+$/.test(name) ? [Number(name.slice(5))] : []));
}

function lockFile(folder: string, number: number): string {
  return join(folder, `lock.${number}`);
}

function unlessMissing(read: () => string): string {
  try {
    return read();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return "null";
    throw error;
  }
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
