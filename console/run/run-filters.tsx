import type { VNode } from "preact";
import type { RunStatus } from "../../core/run-summary.js";
import { withQuery } from "../api/path.js";
import { useRole } from "../api/session.js";
import { Form, textOf } from "../ui/form.js";
import { Select } from "../ui/select.js";
import { usePatterns } from "./use-patterns.js";

const STATUSES = Object.keys({
  queued: true,
  running: true,
  awaiting_review: true,
  needs_input: true,
  waiting: true,
  completed: true,
  abstained: true,
  refused: true,
  rolled_back: true,
  failed: true,
  cancelled: true,
} satisfies Record<RunStatus, true>);

const NAMES = ["text", "principalId", "since", "until", "status", "pattern"];

/** The filters of an address as the API takes them. A day is the reader's own, as the times in the list are. */
export function filterOf(query: URLSearchParams): Record<string, string | null> {
  const moment = (day: string | null, time: string): string | null =>
    day && (new Date(`${day}T${time}`).toJSON() ?? day);
  return {
    ...Object.fromEntries(NAMES.map((name) => [name, query.get(name)])),
    since: moment(query.get("since"), "00:00"),
    until: moment(query.get("until"), "23:59:59.999"),
  };
}

/** The filters live in the address, so that a search can be sent to a colleague. */
export function RunFilters({ query }: { query: URLSearchParams }): VNode {
  const isAdmin = useRole("admin");
  const patterns = usePatterns();
  const given = (name: string): { name: string; defaultValue: string } => ({
    name,
    defaultValue: query.get(name) ?? "",
  });
  const search = (fields: FormData): void =>
    location.assign(withQuery("#/runs", Object.fromEntries(NAMES.map((name) => [name, textOf(fields, name)]))));
  const submit = (_: string, form: HTMLFormElement | null): void => form?.requestSubmit();
  return (
    <Form key={String(query)} class="row filters" onSubmit={search}>
      <label class="wide">
        Search
        <input {...given("text")} type="search" maxLength={200} placeholder="Words, a workflow or a run's id" />
      </label>
      {isAdmin && (
        <label>
          Person
          <input {...given("principalId")} placeholder="Anyone" />
        </label>
      )}
      <label>
        From
        <input {...given("since")} type="date" />
      </label>
      <label>
        To
        <input {...given("until")} type="date" />
      </label>
      <Select
        title="Status"
        name="status"
        none="Any status"
        options={STATUSES}
        value={query.get("status")}
        onChange={submit}
      />
      <Select
        title="Pattern"
        name="pattern"
        none="Any pattern"
        options={patterns}
        value={query.get("pattern")}
        onChange={submit}
      />
      <button type="submit" class="primary">
        Find
      </button>
    </Form>
  );
}
