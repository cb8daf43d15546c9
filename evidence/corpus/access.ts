import { isAdmin, LOCAL_OPERATOR, type Principal } from "../../core/principal.js";

/** `isAllowed` in SQL, over a column `roles`. The statement's first parameter is `rolesOf(principal)`. */
export const IS_ALLOWED = "($1::text[] is null or roles = '{}' or roles && $1::text[])";

export function rolesOf(principal: Principal = LOCAL_OPERATOR): string[] | null {
  return isAdmin(principal) ? null : principal.roles;
}
