import type { VNode } from "preact";
import { Consent } from "../answer/consent.js";
import { Progress } from "../answer/progress.js";
import { Reply } from "../answer/reply.js";
import { ResultView } from "../answer/result-view.js";
import { RouteLine } from "../answer/route-line.js";
import { usageText } from "../answer/usage-text.js";
import { ApiError } from "../api/client.js";
import { path } from "../api/path.js";
import { continuedRunOf, eventsOf, hasEnded, resultOf, routingOf, statusOf } from "../api/run-log.js";
import { useRunLog } from "../api/use-run-log.js";
import { StatusBadge } from "../ui/badge.js";
import { Heading } from "../ui/heading.js";
import { Icon } from "../ui/icon.js";
import { Section } from "../ui/section.js";
import { Empty, Loading, Notice, Problem } from "../ui/states.js";
import { Time } from "../ui/time.js";
import { AuditMark } from "./audit-mark.js";
import { CancelButton } from "./cancel-button.js";
import { Feedback } from "./feedback.js";
import { PathTaken } from "./path-taken.js";
import { PlanTree } from "./plan-tree.js";
import { ReasoningView } from "./reasoning-view.js";
import { ReceiptButton } from "./receipt-button.js";
import { Timeline } from "./timeline.js";
import { UndoButton } from "./undo-button.js";
import { UndoLinks } from "./undo-links.js";

export function RunPage({ runId }: { runId: string }): VNode {
  const log = useRunLog(runId);
  const [first] = log.events;
  const task = eventsOf(log, "run.started")[0]?.task;
  const route = routingOf(log)?.route;
  const continuedId = continuedRunOf(log);
  const result = continuedId ? undefined : resultOf(log);
  const plan = result?.plan ?? eventsOf(log, "plan.searched").at(-1)?.plan;
  const reasoning = result?.reasoning ?? eventsOf(log, "vote.counted").at(-1);
  const isWhole = !task?.parentId && !task?.undo && !task?.late;
  const hasWritten = isWhole && result?.steps.some(({ effect, status }) => effect === "write" && status !== "planned");
  const back = (
    <a class="back" href={task?.parentId ? path`#/runs/${task.parentId}` : "#/runs"}>
      <Icon name="back" /> {task?.parentId ? "The whole request" : "Runs"}
    </a>
  );

  if (!first) {
    return (
      <div class="page">
        {back}
        {log.error instanceof ApiError && log.error.status === 404 ? (
          <>
            <Empty title="There is no such run that you may see">
              A run is shown only to whoever started it, and to admins.
            </Empty>
            <div class="row">
              <UndoButton runId={runId} />
            </div>
          </>
        ) : log.error ? (
          <Problem error={log.error} />
        ) : (
          <Loading />
        )}
      </div>
    );
  }
  return (
    <div class="page">
      <div class="stack tight">
        {back}
        <Heading title={task?.request ?? "An erased request"}>
          {!hasEnded(log) && !task?.undo && <CancelButton runId={runId} />}
          {hasEnded(log) && hasWritten && <UndoButton runId={runId} />}
        </Heading>
        <p class="row hint">
          <span role="status">
            <StatusBadge status={statusOf(log)} />
          </span>
          <span>{task?.principal.id}</span>
          <Time at={first.at} />
          <code>{runId}</code>
        </p>
      </div>
      <Problem error={log.error} />
      <UndoLinks runId={runId} undo={task?.undo} />
      <div class="columns">
        <div class="stack">
          <section class="card stack" aria-label="Result">
            {route && <RouteLine route={route} />}
            {continuedId ? (
              <Notice>
                <span>This turn answered another run's question. What came of it is in that run.</span>
                <a href={path`#/runs/${continuedId}`}>Open the run that asked</a>
              </Notice>
            ) : result ? (
              <ResultView result={result}>
                <Consent log={log} />
                <Reply log={log} />
              </ResultView>
            ) : (
              <Progress log={log} />
            )}
          </section>
          {reasoning && <ReasoningView reasoning={reasoning} inference={result?.inference} />}
          {plan && <PlanTree plan={plan} />}
          <Section title="Timeline" note={result && usageText(result.usage)} class="card">
            <Timeline events={log.events} />
          </Section>
        </div>
        <div class="stack">
          <Section title="Audit" class="card">
            <AuditMark runId={runId} revision={resultOf(log)} />
            {hasEnded(log) && <ReceiptButton runId={runId} />}
          </Section>
          {route && !route.parts && !task?.undo && !routingOf(log)?.noTask && <PathTaken route={route} log={log} />}
          {result && (
            <Section title="Was this right?" class="card">
              <Feedback runId={runId} />
            </Section>
          )}
        </div>
      </div>
    </div>
  );
}
