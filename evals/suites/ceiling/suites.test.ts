import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../../testing/app.js";
import { suite as tables } from "../tables.js";
import { suite as vetoes } from "../vetoes.js";

const context = { data: fileURLToPath(new URL("../../data", import.meta.url)), open: testApp, progress: () => {} };

it("refuses none of the shipped faithful answers, and all that is invented", async () => {
  const { metrics, details } = await vetoes(context);
  expect(metrics).toEqual({
    faithfulnessRefusedByCheck: 0,
    faithfulnessRefusedByAsk: 0,
    inventedFiguresRefusedByCheck: 1,
    inventedFiguresRefusedByAsk: 1,
    inventedQuotesRefused: 1,
  });
  expect(details?.faithfulness).toMatchObject({ answers: 5 });
});

it("answers the shipped questions on a table from their derivations", async () => {
  expect(await tables(context)).toMatchObject({ cases: 5, metrics: { answered: 1 } });
});
