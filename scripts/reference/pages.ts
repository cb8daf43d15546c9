import { cliPage } from "./cli.js";
import { errorsPage } from "./errors.js";
import { eventsPage } from "./events.js";
import { limitsPage } from "./limits.js";
import { optionsPage } from "./options.js";
import { routesPage } from "./routes.js";
import { openSource } from "./source.js";

/** The text of each page, by its file's name. */
export function referencePages(): Record<string, string> {
  const source = openSource();
  try {
    return {
      "options.md": optionsPage(source),
      "routes.md": routesPage(),
      "cli.md": cliPage(source),
      "errors.md": errorsPage(source),
      "limits.md": limitsPage(source),
      "events.md": eventsPage(source),
    };
  } finally {
    source.close();
  }
}
