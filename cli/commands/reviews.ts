import type { Command } from "commander";
import { FourfoldError } from "../../core/errors.js";
import type { Review } from "../../core/review.js";
import type { ReviewsOptions } from "../../runtime/api/reviews.js";
import { type PrincipalFlags, principalOf, withPaging, withPrincipal } from "../flags.js";
import { fields, oneLine, plain } from "../terminal.js";
import { output, outputPage, outputResult, withApp } from "../with-app.js";

const DECISIONS = {
  approve: "approve a review, and resume its run",
  reject: "reject a review, and resume its run",
  escalate: "raise a review's priority, and leave it open",
} as const;

export function addReviews(program: Command): void {
  const reviews = program.command("reviews").description("list and decide what waits for a person");

  withPrincipal(withPaging(reviews.command("list", { isDefault: true })))
    .description("list reviews, most urgent first")
    .option("--status <status>", "open (the default), approved, rejected, expired, cancelled or all")
    .action((flags: ReviewsOptions & PrincipalFlags, command: Command) =>
      withApp(command, async ({ app }) => {
        const { status, limit, cursor } = flags;
        outputPage(command, await app.reviews({ status, limit, cursor, principal: principalOf(flags) }), {
          header: ["REVIEW", "PRIORITY", "STATUS", "SUMMARY"],
          row: (review) => [review.id, review.priority, review.status, oneLine(review.summary, 90)],
          empty: "There is nothing to review.",
        });
      }),
    );

  reviews
    .command("show")
    .description("show why a run waits, and the exact action")
    .argument("<review>")
    .action((id: string, _: object, command: Command) =>
      withApp(command, async ({ app }) => output(command, await app.review(id), renderReview)),
    );

  for (const decision of ["approve", "reject", "escalate"] as const) {
    const deciding = withPrincipal(reviews.command(decision))
      .description(DECISIONS[decision])
      .argument("<review>")
      .option("--note <text>", "for the audit log; the requester never sees it")
      .option("--reason <text>", "what the requester is told")
      .action(
        (id: string, flags: PrincipalFlags & { note?: string; reason?: string; args?: string }, command: Command) => {
          const { note, reason } = flags;
          const args = flags.args === undefined ? undefined : argsFrom(flags.args);
          return withApp(command, async ({ app }) =>
            outputResult(
              command,
              await app.decide(id, { decision, note, reason, args, principal: principalOf(flags) }),
            ),
          );
        },
      );
    if (decision === "approve")
      deciding.option("--args <json>", "call with these arguments instead; every check runs again");
  }
}

function argsFrom(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text);
  } catch {
    throw new FourfoldError(
      "invalid_input",
      '--args must be JSON. Start from "To edit" in: fourfold reviews show REVIEW',
    );
  }
}

function renderReview(review: Review): string {
  const json = (value: unknown): string | undefined => (value === undefined ? undefined : plain(JSON.stringify(value)));
  return `${plain(review.summary)}\n\n${fields([
    ["Tool", review.action && oneLine(review.action.tool)],
    ["Arguments", json(review.action?.args)],
    ["Approved as", json(review.approvedArgs)],
    ["To edit", json(review.editable?.args)],
    ["Passed", review.checks && oneLine(review.checks.map(({ name }) => name).join("; "), 1000)],
    ["Request", review.request && oneLine(review.request, 1000)],
    ["Details", json(review.details)],
    ["Status", `${review.status}, ${review.priority} priority`],
    ["Asked by", oneLine(review.requestedBy ?? "(erased)")],
    ["Set off by", review.originator && oneLine(review.originator)],
    ["Takes the role", review.roles && oneLine(review.roles.join(" or "))],
    ["Expires", review.expiresAt ?? undefined],
    ["Run", review.runId],
  ])}`;
}
