import { Argument, type Command } from "commander";
import type { Feedback } from "../../core/feedback.js";
import { type PrincipalFlags, principalOf, repeated, withPrincipal } from "../flags.js";
import { output, withApp } from "../with-app.js";

interface FeedbackFlags extends PrincipalFlags, Pick<Feedback, "pattern" | "workflow" | "answer" | "note"> {
  document?: string[];
}

export function addFeedback(program: Command): void {
  withPrincipal(program.command("feedback"))
    .description("say whether a run was right, and what would have been")
    .argument("<run>")
    .addArgument(new Argument("[verdict]").choices(["right", "wrong"]))
    .option(
      "--pattern <name>",
      "where it should have gone: reasoner, synthesizer, planner, executor, or one of your own",
    )
    .option("--workflow <name>", "the workflow that it should have gone to")
    .option("--answer <text>", "what a right answer says, in a few words")
    .option("--document <id>", "a document that holds the answer (repeatable)", repeated)
    .option("--note <text>", "anything else, for whoever reads the feedback")
    .action((runId: string, verdict: Feedback["verdict"], flags: FeedbackFlags, command: Command) =>
      withApp(command, async ({ app }) => {
        const { pattern, workflow, answer, document: documents, note } = flags;
        const feedback = { verdict, pattern, workflow, answer, documents, note };
        await app.feedback(runId, { ...feedback, principal: principalOf(flags) });
        output(
          command,
          { runId, ...feedback },
          () => "The feedback is stored. Put it to use with: fourfold learn --help",
        );
      }),
    );
}
