import { defineConfig } from "fourfold";
import { moderate } from "./moderate.js";

const { env } = process;
const moderators = env.SLACK_MODERATORS?.split(",").map((id) => id.trim()) ?? [];

export default defineConfig({
  workflows: [moderate],
  state: { mayRead: (principal, scope) => scope === "submissions" && principal.roles.includes("platform") },
  server: {
    slack: {
      token: env.SLACK_BOT_TOKEN,
      signingSecret: env.SLACK_SIGNING_SECRET,
      channels: {
        low: env.SLACK_CHANNEL_MODERATION ?? "",
        medium: env.SLACK_CHANNEL_ESCALATED,
        high: env.SLACK_CHANNEL_URGENT,
      },
      users: ({ id }) => (moderators.includes(id) ? { id: `slack:${id}`, roles: ["reviewer"] } : undefined),
    },
  },
});
