import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Principal } from "../../core/principal.js";
import type { Client } from "./client.js";

export interface Session {
  client: Client;
  principal: Principal;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("There is no session.");
  return session;
}

/** Only decides what to offer. The server decides what is allowed. */
export function useRole(role: "admin" | "reviewer" | "undoer"): boolean {
  const { roles } = useSession().principal;
  return roles.includes(role) || roles.includes("admin");
}
