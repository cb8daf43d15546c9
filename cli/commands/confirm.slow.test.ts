import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { CLI, ROOT, runCli } from "../../testing/cli.js";
import { openFresh, scratchFolder } from "../../testing/database.js";

const env = { FOURFOLD_DATABASE: (await openFresh()).location, NO_COLOR: "1" };
const cwd = `${ROOT}examples/customer-service`;
const fourfold = (...args: string[]) => runCli(args, { env, cwd });

const UNDOABLE = `
  import { defineTool, defineWorkflow } from "${ROOT}dist/index.js";
  import { z } from "${ROOT}node_modules/zod/index.js";
  const hold = { name: "hold", description: "Hold an order", input: z.object({ orderId: z.string() }) };
  const tool = defineTool({ ...hold, effect: "write", run() {}, undo() {} });
  export default { workflows: [defineWorkflow({ ...hold, steps: [{ name: "hold", tool, args: ({ input }) => input }] })] };`;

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

  it("shows what an undo would do, and makes it only after a yes", async () => {
    const config = join(scratchFolder(), "fourfold.config.mjs");
    writeFileSync(config, UNDOABLE);
    const { runId } = (await fourfold("run", "hold", "orderId=1043", "--config", config, "--json")).json();
    const command = `runs undo ${runId} --reason mistake --config '${config}'`;
    const [no, yes] = [await typing(command, "no\r"), await typing(command, "yes\r")];
    expect([no.status, no.screen]).toEqual([3, expect.stringMatching(/1043.*will be undone.*Nothing was undone/s)]);
    expect([yes.status, yes.screen]).toEqual([0, expect.stringMatching(/will be undone.*Undone: /s)]);
    expect((await fourfold("runs", "show", runId)).stdout).toMatch(/Undone by +\S+\.undo\.1 \(completed\)/);
    expect((await fourfold("runs", "undo", runId)).status).toBe(2);
  });

  it("takes Ctrl-C for a no", async () => {
    const { status, screen } = await typing("run cancel_order orderId=1043 --as ann", "\x03");
    expect([status, screen]).toEqual([3, expect.stringMatching(/did not agree.*Status +cancelled/s)]);
  });
});
