import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, it } from "vitest";
import { CLI, ROOT, runCli } from "../../testing/cli.js";
import { openFresh } from "../../testing/database.js";

const env = { FOURFOLD_DATABASE: (await openFresh()).location, NO_COLOR: "1" };
const cwd = `${ROOT}examples/customer-service`;
const fourfold = (...args: string[]) => runCli(args, { env, cwd });

it("tells a script how to confirm, and takes that command from the requester alone", async () => {
  const asked = await fourfold("run", "cancel_order", "orderId=1042", "--as", "ann");
  const [, id = ""] = /Next +fourfold confirm (\S+) yes --as 'ann'/.exec(asked.stdout) ?? [];
  expect([asked.status, (await fourfold("confirm", id, "yes")).status]).toEqual([3, 2]);
  const done = await fourfold("confirm", id, "yes", "--as", "ann");
  expect([done.status, done.stdout]).toEqual([0, expect.stringContaining("Order 1042 is cancelled")]);
});

describe.runIf(process.platform === "linux")("on a terminal", () => {
  /** Runs a command under util-linux's `script`, and types each entry at the next prompt. */
  async function typing(command: string, ...entries: string[]) {
    const child = spawn("script", ["-qec", `'${process.execPath}' '${CLI}' ${command}`, "/dev/null"], {
      cwd,
      env: { ...process.env, ...env },
    });
    let [screen, typed] = ["", 0];
    child.stdout.on("data", (chunk) => {
      screen += chunk;
      if (screen.split("yes or no? ").length - 1 > typed) child.stdin.write(entries[typed++] ?? "");
    });
    const [status] = await once(child, "close");
    return { status, screen };
  }

  it("asks until it has a yes or a no", async () => {
    const { status, screen } = await typing("ask cancel order 1043 --as ann", "\r", "Y\r");
    expect([status, screen]).toEqual([0, expect.stringMatching(/Shall I cancel order 1043.*Order 1043 is cancelled/s)]);
  });

  it("takes Ctrl-C for a no", async () => {
    const { status, screen } = await typing("run cancel_order orderId=1043 --as ann", "\x03");
    expect([status, screen]).toEqual([3, expect.stringMatching(/did not agree.*Status +cancelled/s)]);
  });
});
