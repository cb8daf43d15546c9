import type { HttpRoute } from "../route.js";
import { askRoutes } from "./ask.js";
import { auditRoutes } from "./audit.js";
import { catalogueRoutes } from "./catalogue.js";
import { confirmationRoutes } from "./confirmations.js";
import { consoleRoutes } from "./console.js";
import { deadLetterRoutes } from "./dead-letters.js";
import { documentRoutes } from "./documents.js";
import { feedbackRoutes } from "./feedback.js";
import { mcpRoutes } from "./mcp.js";
import { metricsRoutes } from "./metrics.js";
import { openaiRoutes } from "./openai.js";
import { reviewRoutes } from "./reviews.js";
import { runRoutes } from "./runs.js";
import { serviceRoutes } from "./service.js";
import { slackRoutes } from "./slack.js";
import { stateRoutes } from "./state.js";
import { triggerRoutes } from "./triggers.js";
import { workflowRoutes } from "./workflows.js";

/** Every route there is. Of two that match, the earlier answers. */
export const ROUTES: readonly HttpRoute[] = [
  ...askRoutes,
  ...confirmationRoutes,
  ...runRoutes,
  ...reviewRoutes,
  ...documentRoutes,
  ...workflowRoutes,
  ...auditRoutes,
  ...feedbackRoutes,
  ...triggerRoutes,
  ...slackRoutes,
  ...stateRoutes,
  ...deadLetterRoutes,
  ...catalogueRoutes,
  ...openaiRoutes,
  ...mcpRoutes,
  ...serviceRoutes,
  ...metricsRoutes,
  ...consoleRoutes,
];
