import type { VNode } from "preact";
import type { Step } from "../../core/step.js";
import type { StepWait } from "../../core/wait.js";
import { Notice } from "../ui/states.js";
import { Time } from "../ui/time.js";

/** What a run waits for. A question is its answer already. */
export function Waits({ steps }: { steps: Step[] }): VNode | null {
  const waits = steps.flatMap(({ key, name, status, wait }) =>
    wait && status === "waiting" && wait.for !== "reply" ? { ...{ key, name }, wait } : [],
  );
  if (waits.length === 0) return null;
  return (
    <Notice tone="warn">
      <ul aria-label="Waiting for">
        {waits.map(({ key, name, wait }) => (
          <li key={key}>
            <b>{name}</b> waits <WaitInWords wait={wait} />
          </li>
        ))}
      </ul>
    </Notice>
  );
}

export function WaitInWords({ wait: { topic, key, question, until } }: { wait: StepWait }): VNode {
  return (
    <>
      {topic !== undefined && (
        <>
          for a message on <code>{topic}</code> with the key <code>{key}</code>{" "}
        </>
      )}
      {question !== undefined && (
        <>
          for a reply to <q dir="auto">{question}</q>{" "}
        </>
      )}
      {until && (
        <>
          until <Time at={until} />
        </>
      )}
    </>
  );
}
