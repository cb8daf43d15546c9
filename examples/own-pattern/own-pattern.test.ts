import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { ROOT } from "../../testing/cli.js";
import config from "./fourfold.config.js";

it("briefs with checked citations, and pins only after a yes", async () => {
  const app = await testApp({ patterns: config.patterns });
  await app.ingest([`${ROOT}examples/shop/handbook`]);
  const { runId, confirmation } = await app.ask("Please brief the new colleague");
  expect(await app.state("board").get(runId)).toBeUndefined();

  const { answer, claims } = await app.confirm(confirmation!.id, { decision: "yes" });
  expect(claims.map(({ citations }) => citations[0]?.title)).toEqual(["Returns", "Warranty"]);
  expect(await app.state("board").get(runId)).toBe(answer);
});
