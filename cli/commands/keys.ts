import type { Command } from "commander";
import type * as ApiKeys from "../../server/access/api-keys.js";
import type { Database } from "../../store/database.js";
import { repeated } from "../flags.js";
import { printNote } from "../terminal.js";
import { output, outputPage, withApp } from "../with-app.js";

export function addKeys(program: Command): void {
  const keys = program.command("keys").description("make, list and revoke API keys");

  keys
    .command("list", { isDefault: true })
    .description("list keys, without their secrets")
    .action((_: object, command: Command) =>
      withKeys(command, async ({ listApiKeys }, db) =>
        outputPage(
          command,
          { items: await listApiKeys(db) },
          {
            header: ["ID", "PRINCIPAL", "ROLES", "CREATED", "REVOKED"],
            row: (key) => [key.id, key.principalId, key.roles.join(", "), dayOf(key.createdAt), dayOf(key.revokedAt)],
            empty: "There are no keys. Make one with: fourfold keys create NAME",
          },
        ),
      ),
    );

  keys
    .command("create")
    .description("make a key; from then on, the server turns away callers who have none")
    .argument("<principal>", "whose key it is; keys with the same name see the same runs")
    .option("--role <role>", 'such as "reviewer" or "admin" (repeatable)', repeated)
    .action((id: string, flags: { role?: string[] }, command: Command) =>
      withKeys(command, async ({ createApiKey }, db) => {
        const made = await createApiKey(db, { id, roles: flags.role ?? [] });
        output(command, made, ({ key }) => key);
        printNote(`Keep it now: it cannot be shown again. Revoke it with: fourfold keys revoke ${made.id}`);
      }),
    );

  keys
    .command("revoke")
    .description("revoke a key, on running servers too")
    .argument("<id>")
    .action((id: string, _: object, command: Command) =>
      withKeys(command, async ({ revokeApiKey }, db) =>
        output(command, await revokeApiKey(db, id), (key) => `Key ${key.id} is revoked.`),
      ),
    );
}

function withKeys(command: Command, work: (keys: typeof ApiKeys, db: Database) => Promise<void>): Promise<void> {
  return withApp(command, async ({ app }) => {
    const { servicesOf } = await import("../../runtime/fourfold.js");
    await work(await import("../../server/access/api-keys.js"), servicesOf(app).db);
  });
}

function dayOf(date: Date | null): string {
  return date?.toISOString().slice(0, 10) ?? "";
}
