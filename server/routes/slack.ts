import { HttpError } from "../http/problem.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { actOnClick, readClick } from "../slack/click.js";

export const slackRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/slack/interactions",
    name: "receiveSlackInteraction",
    summary: "Decide a review by a click in Slack, which signs the request.",
    access: "signed",
    handle({ app, settings: { slack }, bytes, http, hold }) {
      if (!slack) throw new HttpError("not_found", "Slack is not set up. Add server.slack to the config.");
      const click = readClick(slack, { body: bytes, headers: http.req.raw.headers });
      // Slack wants a 200 within three seconds, and a resumed run may take minutes.
      if (click) hold(actOnClick(app, slack, click, http.get("requestId")));
      return http.body(null, 200);
    },
  }),
];
