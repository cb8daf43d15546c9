import { isAdmin, isAllowed, type Principal } from "./principal.js";

/** What one thing asks of its reader: any one of some roles, or the right to read a scope of the shared state. */
export type Restriction = { roles: readonly string[] } | { scope: string };

/** The restrictions of all that has entered a run. Anything in the run may derive from any of it, so each must be met. */
export type Label = readonly Restriction[];

export interface StatePolicy {
  mayRead(principal: Principal, scope: string): boolean | Promise<boolean>;
}

/** The one place where a label is checked. With no policy, the state is only the tools' own memory, and restricts nothing. */
export async function mayRead(principal: Principal, label: Label, state?: StatePolicy): Promise<boolean> {
  if (isAdmin(principal)) return true;
  for (const restriction of label) {
    const isMet =
      "roles" in restriction
        ? isAllowed(principal, restriction.roles)
        : !state || (await state.mayRead(principal, restriction.scope)) === true;
    if (!isMet) return false;
  }
  return true;
}

/** Whoever meets this could have read whatever a holder of these roles could. It stands in where more is not known. */
export function labelOfRoles(roles: readonly string[]): Label {
  return roles.map((role) => ({ roles: [role] }));
}
