import { z } from "zod";

export const principalSchema = z.object({
  id: z.string().min(1).max(256),
  roles: z.array(z.string().min(1).max(256)).max(1000).default([]),
});
export type Principal = z.infer<typeof principalSchema>;

/** Holds every role, and sees every principal's runs. */
export const ADMIN = "admin";
/** May decide reviews. */
export const REVIEWER = "reviewer";
/** May undo finished runs, as far as its other roles reach. */
export const UNDOER = "undoer";

/** Whoever holds the database itself: the caller of the library or the CLI when no principal is given. */
export const LOCAL_OPERATOR: Principal = Object.freeze({ id: "local:operator", roles: [ADMIN] });

export function isAdmin(principal: Principal): boolean {
  return principal.roles.includes(ADMIN);
}

export function isLocalOperator(principal: Principal): boolean {
  return principal.id === LOCAL_OPERATOR.id && isAdmin(principal);
}

/** A thing that names no roles is open to all; otherwise any one of its roles is enough. */
export function isAllowed(principal: Principal, roles: readonly string[] | undefined): boolean {
  return !roles?.length || isAdmin(principal) || roles.some((role) => principal.roles.includes(role));
}
