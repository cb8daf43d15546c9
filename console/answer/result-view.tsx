import type { ComponentChildren, VNode } from "preact";
import type { Result } from "../../core/result.js";
import { path } from "../api/path.js";
import { Notice } from "../ui/states.js";
import { AnswerText } from "./answer-text.js";
import { CertaintyPanel } from "./certainty-panel.js";
import { Conflicts } from "./conflicts.js";
import { Omissions, Removed } from "./omissions.js";
import { Output } from "./output.js";
import { Part } from "./part.js";
import { Steps } from "./steps.js";
import { Waits } from "./waits.js";

interface Props {
  result: Result;
  /** Leaves out how it came about, which the caller shows elsewhere. */
  isPlain?: boolean;
  /** The ways to reply to it. */
  children?: ComponentChildren;
}

/** An answer, with all that is needed to check it. */
export function ResultView({ result, isPlain, children }: Props): VNode {
  if (result.parts) {
    return (
      <>
        <Parts result={result} parts={result.parts} isPlain={isPlain} />
        {children}
      </>
    );
  }
  const { answer, claims, conflicts, status, review } = result;
  return (
    <>
      <AnswerText answer={answer} claims={claims} />
      <Output output={result.output} claims={claims} />
      {children}
      <Waits steps={result.steps} />
      {review && status === "awaiting_review" && (
        <Notice tone="warn">
          <span>This waits for a reviewer, and goes on here once they decide.</span>
          <a href={path`#/reviews/${review.id}`}>Open the review</a>
        </Notice>
      )}
      <Conflicts conflicts={conflicts} />
      <Omissions result={result} />
      {!isPlain && <Workings result={result} />}
    </>
  );
}

/** How a Result came about. */
export function Workings({ result }: { result: Result }): VNode {
  const { answer, status, error, removed, steps, certainty } = result;
  return (
    <>
      {error && status !== "needs_input" && !answer.includes(error.message) && (
        <Notice tone={status === "cancelled" ? "plain" : "bad"}>{error.message}</Notice>
      )}
      <Removed removed={removed} />
      <Steps steps={steps} />
      {certainty.score > 0 && <CertaintyPanel certainty={certainty} />}
    </>
  );
}

function Parts({ result, parts, isPlain }: Props & { parts: Result[] }): VNode {
  const within = new Set(parts.flatMap(({ conflicts }) => conflicts.map(({ description }) => description)));
  return (
    <>
      <ol class="parts">
        {parts.map((part, index) => (
          <Part
            key={part.runId}
            {...part}
            route={isPlain ? undefined : part.route}
            title={`${index + 1}. ${result.route.parts?.[index]?.request}`}
          >
            <ResultView result={part} isPlain={isPlain} />
          </Part>
        ))}
      </ol>
      <Conflicts conflicts={result.conflicts.filter(({ description }) => !within.has(description))} />
    </>
  );
}
