import type { Context } from "hono";
import { FourfoldError } from "../../core/errors.js";
import { isLoopback, peerOf } from "./address.js";

const PROXY_HEADERS = ["Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip"];
const SET_UP = "Set FOURFOLD_API_KEY, or make a key with: fourfold keys create";

/** A page can point its own name at 127.0.0.1, and is then of the same origin. Only the Host header gives it away. */
export function hasLoopbackHost(http: Context): boolean {
  const url = `http://${hostOf(http)}`;
  return URL.canParse(url) && isLoopback(new URL(url).hostname);
}

export function requireLoopbackHost(http: Context): void {
  if (hasLoopbackHost(http)) return;
  throw new FourfoldError("forbidden", `With no authentication, the server answers only as localhost. ${SET_UP}`);
}

/** Anyone can write a Host header, so the connection itself must be local. A host that does not show it is refused. */
export function requireLocalPeer(http: Context): void {
  const peer = peerOf(http);
  if (peer && isLoopback(peer) && !PROXY_HEADERS.some((name) => http.req.header(name) !== undefined)) return;
  throw new FourfoldError(
    "forbidden",
    `With no authentication, the server takes only direct connections from its own machine. ${SET_UP}`,
  );
}

/** For a caller whose browser would act for any page: the local operator, or one with a cookie. */
export function requireOwnPage(http: Context, allowed: readonly string[]): void {
  const origin = http.req.header("Origin");
  const site = http.req.header("Sec-Fetch-Site");
  if (site === "same-origin" || (origin !== "*" && allowed.includes(origin ?? ""))) return;
  const isOwn = origin === undefined || (URL.canParse(origin) && new URL(origin).host === hostOf(http));
  if (isOwn && (site === undefined || site === "none")) return;
  throw new FourfoldError("forbidden", "Pages of another origin may not call this server. List it in server.cors.");
}

function hostOf(http: Context): string {
  return (http.req.header("Host") ?? new URL(http.req.url).host).toLowerCase();
}
