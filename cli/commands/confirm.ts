import { Argument, type Command } from "commander";
import type { Decision } from "../../core/consent.js";
import { type PrincipalFlags, principalOf, withPrincipal } from "../flags.js";
import { withConsent } from "../prompt.js";
import { outputResult, withApp } from "../with-app.js";

export function addConfirm(program: Command): void {
  withPrincipal(program.command("confirm"))
    .description("say yes or no to a call that waits for its requester")
    .argument("<confirmation>")
    .addArgument(new Argument("<decision>").choices(["yes", "no"]))
    .action((id: string, decision: Decision, flags: PrincipalFlags, command: Command) =>
      withApp(command, async (invocation) => {
        const principal = principalOf(flags);
        const result = await invocation.app.confirm(id, { decision, principal, signal: invocation.signal });
        outputResult(command, await withConsent(command, invocation, principal, result));
      }),
    );
}
