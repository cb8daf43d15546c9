import { defineConfig, defineTool, defineWorkflow } from "fourfold";
import { z } from "zod";

const star = z.object({ repository: z.string(), change: z.literal([1, -1]) });

// GitHub does not sign the header that names the event, so a star is known by its body. A ping has no `starred_at`.
const starEvent = z.object({
  action: z.enum(["created", "deleted"]),
  starred_at: z.string().nullable(),
  repository: z.object({ full_name: z.string() }),
});

const addStar = defineTool({
  name: "add_star",
  description: "Add a star to a repository's count, or take one away",
  effect: "write",
  roles: ["counter"],
  // Its only effect is on the state, which applies a repeated call's update once.
  idempotent: true,
  input: star,
  run: ({ repository, change }, { state }) => state("stars").update(repository, (count: number = 0) => count + change),
});

const countStar = defineWorkflow({
  name: "count_star",
  description: "Count a star that was given or taken back on GitHub",
  roles: ["counter"],
  input: star,
  steps: [{ name: "count", tool: addStar, args: ({ input }) => input }],
  answer: ({ input, results }) => `The count of ${input.repository} is now ${results.count}.`,
});

export default defineConfig({
  workflows: [countStar],
  triggers: [
    {
      name: "github",
      on: { webhook: "github", secret: process.env.GITHUB_WEBHOOK_SECRET },
      when: ({ data }) => starEvent.safeParse(data).success,
      workflow: "count_star",
      input({ data }) {
        const { action, repository } = starEvent.parse(data);
        return { repository: repository.full_name, change: action === "created" ? 1 : -1 };
      },
      roles: ["counter"],
    },
  ],
  state: { mayRead: (principal, scope) => scope === "stars" && principal.roles.includes("dashboard") },
});
