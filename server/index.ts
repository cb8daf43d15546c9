export type { JwtOptions, ServerLimits, ServerOptions } from "./config.js";
export { createServer, type FourfoldServer } from "./server.js";
