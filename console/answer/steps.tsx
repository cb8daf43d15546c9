import type { VNode } from "preact";
import type { Check, Step } from "../../core/step.js";
import { StatusBadge } from "../ui/badge.js";
import { Icon } from "../ui/icon.js";
import { FoldedJson } from "../ui/json.js";
import { Section } from "../ui/section.js";
import { WaitInWords } from "./waits.js";

const MEANINGS: Partial<Record<Step["status"], string>> = {
  waiting: "This call waits for approval, and has not been made.",
  undone: "This write was made, and then undone.",
  undo_failed: "This write could not be undone, and is still in effect.",
  unknown: "This write may or may not have been made.",
  unverified: "This call was made, and its result failed verification.",
};

export function Steps({ steps }: { steps: Step[] }): VNode | null {
  if (steps.length === 0) return null;
  return (
    <Section title="Steps">
      <ol class="steps">
        {steps.map(({ key, name, tool, effect, wait, status, checks, args, editedFrom, output, error }) => (
          <li key={key}>
            <div class="row spread">
              <span>
                <code class="strong">{tool}</code>{" "}
                <span class="hint">
                  {name !== tool && `${name} · `}
                  {wait ? (
                    <>
                      waits <WaitInWords wait={wait} />
                    </>
                  ) : (
                    `${effect}s`
                  )}
                </span>
              </span>
              <StatusBadge status={status} />
            </div>
            <Checks checks={status === "waiting" ? checks.filter(({ passed }) => passed) : checks} />
            {editedFrom !== undefined && <p class="text-warn">A reviewer changed its arguments.</p>}
            {error && <p class="text-bad">{error.message}</p>}
            {!wait && meaningOf(status, checks) && (
              <p class="text-warn">
                <Icon name={status === "undone" ? "undo" : "alert"} /> {meaningOf(status, checks)}
              </p>
            )}
            {wait && output !== undefined && <FoldedJson title="What came" value={output} />}
            {args !== undefined && (
              <FoldedJson
                title={output === undefined ? "Arguments" : "Arguments and output"}
                value={{ args, editedFrom, output }}
              />
            )}
          </li>
        ))}
      </ol>
    </Section>
  );
}

function meaningOf(status: Step["status"], checks: Check[]): string | undefined {
  const waitsForYes = status === "waiting" && checks.some(({ kind, passed }) => kind === "consent" && !passed);
  return waitsForYes ? "This call waits for the requester's yes, and has not been made." : MEANINGS[status];
}

export function Checks({ checks }: { checks: Check[] }): VNode | null {
  if (checks.length === 0) return null;
  return (
    <ul class="checks" aria-label="Checks">
      {checks.map((check) => (
        <li key={check} class={check.passed ? "passed" : "text-bad"} title={check.kind}>
          <Icon name={check.passed ? "check" : "cross"} />
          <span class="unseen">{check.passed ? "Passed: " : "Failed: "}</span>
          {check.name}
          {check.detail && `: ${check.detail}`}
        </li>
      ))}
    </ul>
  );
}
