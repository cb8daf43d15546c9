import type { HttpRoute } from "../route.js";
import { askRoutes } from "./ask.js";
import { auditRoutes } from "./audit.js";
import { documentRoutes } from "./documents.js";
import { mcpRoutes } from "./mcp.js";
import { openaiRoutes } from "./openai.js";
import { reviewRoutes } from "./reviews.js";
import { runRoutes } from "./runs.js";
import { serviceRoutes } from "./service.js";
import { workflowRoutes } from "./workflows.js";

/** Every route there is. Of two that match, the earlier answers. */
export const ROUTES: readonly HttpRoute[] = [
  ...askRoutes,
  ...runRoutes,
  ...reviewRoutes,
  ...documentRoutes,
  ...workflowRoutes,
  ...auditRoutes,
  ...openaiRoutes,
  ...mcpRoutes,
  ...serviceRoutes,
];
