import { BlockList, isIP } from "node:net";
import type { Context } from "hono";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

/** Takes a name or an address, and looks nothing up: any other name can be pointed at loopback by its owner. */
export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[(.*)\]$/, "$1");
  const family = isIP(bare);
  return family === 0 ? bare.toLowerCase() === "localhost" : LOOPBACK.check(bare, family === 4 ? "ipv4" : "ipv6");
}

/** The other end of the connection, where the host shows it, as those on `node:http` do. */
export function peerOf(http: Context): string | undefined {
  return http.env?.incoming?.socket?.remoteAddress;
}

/** Whom to count a request against. Each proxy appends to X-Forwarded-For, so only its last entries are trustworthy. */
export function clientOf(http: Context, trustProxy: number): string {
  const forwarded = http.req.header("X-Forwarded-For")?.split(",") ?? [];
  const hops = [...forwarded, peerOf(http) ?? ""];
  const hop = hops[Math.max(0, hops.length - 1 - trustProxy)]?.trim() ?? "";
  const address = hop.replace(/^\[(.+)\](?::\d+)?$|^(?:::ffff:)?([\d.]+)(?::\d+)?$/i, "$1$2");
  if (isIP(address) === 6) return networkOf(address);
  return isIP(address) === 4 ? address : "unknown";
}

/** One subscriber has a whole /64. */
function networkOf(address: string): string {
  const [head = [], tail = []] = address.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16).toString(16))
    .join(":");
}
