import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { ROOT } from "./bundle.js";

/** What `npm run simulate` prints. It rejects, with that output, when a schedule fails. */
export async function simulate(...args: string[]): Promise<string> {
  const command = ["run", "--silent", "simulate", "--", ...args];
  const { stdout } = await promisify(execFile)("npm", command, { cwd: ROOT }).catch(({ stdout, stderr }) => {
    throw new Error(stdout + stderr);
  });
  return stdout;
}
