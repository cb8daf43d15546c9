import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";

declare module "vitest" {
  interface ProvidedContext {
    scratch: string;
  }
}

export default function setup(project: TestProject) {
  const scratch = mkdtempSync(join(tmpdir(), "fourfold-test-"));
  // The socket of a shared database goes under TMPDIR, and a worker is ended without closing its own.
  process.env.TMPDIR = scratch;
  project.provide("scratch", scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
