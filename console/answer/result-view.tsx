import type { ComponentChildren, VNode } from "preact";
import type { Result } from "../../core/result.js";
import { path } from "../api/path.js";
import { Notice } from "../ui/states.js";
import { AnswerText } from "./answer-text.js";
import { CertaintyPanel } from "./certainty-panel.js";
import { Conflicts } from "./conflicts.js";
import { Omissions } from "./omissions.js";
import { Output } from "./output.js";
import { Part } from "./part.js";
import { Steps } from "./steps.js";

/** An answer, with all that is needed to check it. The children are the ways to reply to it. */
export function ResultView({ result, children }: { result: Result; children?: ComponentChildren }): VNode {
  if (result.parts) {
    return (
      <>
        <Parts result={result} parts={result.parts} />
        {children}
      </>
    );
  }
  const { answer, claims, certainty, conflicts, steps, status, review, error } = result;
  return (
    <>
      <AnswerText answer={answer} claims={claims} />
      <Output output={result.output} claims={claims} />
      {children}
      {error && status !== "needs_input" && !answer.includes(error.message) && (
        <Notice tone={status === "cancelled" ? "plain" : "bad"}>{error.message}</Notice>
      )}
      {review && status === "awaiting_review" && (
        <Notice tone="warn">
          <span>This waits for a reviewer, and goes on here once they decide.</span>
          <a href={path`#/reviews/${review.id}`}>Open the review</a>
        </Notice>
      )}
      <Conflicts conflicts={conflicts} />
      <Omissions result={result} />
      <Steps steps={steps} />
      {certainty.score > 0 && <CertaintyPanel certainty={certainty} />}
    </>
  );
}

function Parts({ result, parts }: { result: Result; parts: Result[] }): VNode {
  const within = new Set(parts.flatMap(({ conflicts }) => conflicts.map(({ description }) => description)));
  return (
    <>
      <ol class="parts">
        {parts.map((part, index) => (
          <Part key={part.runId} {...part} title={`${index + 1}. ${result.route.parts?.[index]?.request}`}>
            <ResultView result={part} />
          </Part>
        ))}
      </ol>
      <Conflicts conflicts={result.conflicts.filter(({ description }) => !within.has(description))} />
    </>
  );
}
