import { exitStatusOf } from "../../cli/exit-status.js";
import { STATUSES } from "../../core/result.js";
import { HttpError } from "../../server/http/problem.js";
import { code, page, table, UNDESCRIBED } from "./markdown.js";
import { describedStrings, type Source } from "./source.js";

export function errorsPage(source: Source): string {
  const withStatus = (file: string, name: string): string =>
    table(
      ["Code", "HTTP", "Meaning, and the next move"],
      describedStrings(source, file, name).map(([each, meaning]) => [
        code(each),
        String(new HttpError(each, "").status),
        meaning,
      ]),
    );
  const statuses = new Map(describedStrings(source, "core/result.ts", "STATUSES"));
  return page(
    "Statuses and errors",
    "How a run went is a value: read `result.status`, and then `result.error.code`. Misuse, and trouble with the database, throw a `FourfoldError`. Branch on its `code`, which never changes; its `message` names the next move.",
    "## Statuses",
    "Over HTTP a Result comes with 200, whatever its status.",
    table(
      ["Status", "CLI exit", "Meaning"],
      STATUSES.map((status) => [code(status), String(exitStatusOf(status)), statuses.get(status) ?? UNDESCRIBED]),
    ),
    "## Codes of a run",
    "These are never thrown. They are in `result.error`, and in the `error` of a step.",
    table(
      ["Code", "Meaning, and the next move"],
      describedStrings(source, "core/outcome-code.ts", "OutcomeCode").map(([each, meaning]) => [code(each), meaning]),
    ),
    "## Codes that are thrown",
    "One that is met inside a run, such as a model's, ends up in `result.error` instead. With a status of 500 or more, the cause goes only to the server's log, under the request's id.",
    withStatus("core/errors.ts", "ErrorCode"),
    "## Codes of the server alone",
    withStatus("server/http/problem.ts", "HttpCode"),
  );
}
