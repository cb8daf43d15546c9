import type { Command } from "commander";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Workflow } from "../../workflows/workflow.js";
import { type PrincipalFlags, principalOf, withPrincipal } from "../flags.js";
import { withConsent } from "../prompt.js";
import { outputResult, withApp } from "../with-app.js";

interface RunFlags extends PrincipalFlags {
  input?: string;
  planOnly?: boolean;
  idempotencyKey?: string;
}

export function addRun(program: Command): void {
  withPrincipal(program.command("run"))
    .description("run a workflow by name")
    .argument("<workflow>")
    .argument("[input...]", "name=value pairs, or one JSON object")
    .option("--input <json>", "the input as a JSON object")
    .option("--plan-only", "show the steps, and do nothing")
    .option("--idempotency-key <key>", "the same key gives the same run")
    .action((name: string, pieces: string[], flags: RunFlags, command: Command) =>
      withApp(command, async (invocation) => {
        const { app, config, signal } = invocation;
        const workflow = config.workflows?.find((each) => each.name === name);
        const input = await inputOf([...(flags.input === undefined ? [] : [flags.input]), ...pieces], workflow);
        const { planOnly, idempotencyKey } = flags;
        const principal = principalOf(flags);
        const result = await app.execute(name, input, { principal, planOnly, idempotencyKey, signal });
        outputResult(command, await withConsent(command, invocation, principal, result));
      }),
    );
}

/** A pair's value is text where the workflow's schema takes text, so that `orderId=0042` keeps its zeros. */
async function inputOf(pieces: string[], workflow: Workflow | undefined): Promise<object> {
  const { inputJsonSchema } = await import("../../workflows/json-schema.js");
  const properties: Record<string, { type?: unknown }> = Object(workflow && inputJsonSchema(workflow.input).properties);
  const entries = pieces.flatMap((piece) => {
    const [, name, value = ""] = /^([\w.-]+)=(.*)$/s.exec(piece) ?? [];
    if (name === undefined) return Object.entries(parseObject(piece));
    return [[name, properties[name]?.type === "string" ? value : parseValue(value)]];
  });
  return Object.fromEntries(entries);
}

function parseObject(text: string): object {
  let problem = "it is not an object";
  try {
    const value = JSON.parse(text);
    // `isRecord` would load a package, which --help must not wait for.
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  } catch (error) {
    problem = messageOf(error);
  }
  throw new FourfoldError(
    "invalid_input",
    `Cannot read the input (${problem}). Write orderId=1042, or '{"orderId":"1042"}'.`,
  );
}

function parseValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
