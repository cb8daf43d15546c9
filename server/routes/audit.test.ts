import { describe, expect, it } from "vitest";
import { verifyReceipt } from "../../store/audit/receipt.js";
import { testApp } from "../../testing/app.js";
import { createDesk } from "../../testing/desk.js";
import { testServer } from "../../testing/server.js";

const app = await testApp({ workflows: createDesk().workflows });
const { read } = await testServer(app);

describe("the audit routes", () => {
  it("give a receipt that the published key verifies, and a head that the log still holds after an erasure", async () => {
    const { runId } = await app.execute("refund_order", { orderId: "1042" });
    const [receipt, { pem }] = [await read(`/v1/runs/${runId}/receipt`), await read("/v1/audit/key")];
    expect(verifyReceipt(JSON.stringify(receipt), [pem])).toMatchObject({ ok: true, receipt: { runId } });

    const head = await read("/v1/audit/head");
    expect(await read("/v1/erasures", { json: { runId } })).toMatchObject({ runs: 1 });
    expect(await read(`/v1/audit?runId=${runId}&limit=1`)).toMatchObject({
      items: [{ seq: 1, type: "erased", was: "run.started" }],
      next: `${runId}:1`,
    });
    expect(await read(`/v1/runs/${runId}/verification`)).toMatchObject({ ok: true, runs: 1 });
    expect(await app.verifyAudit({ head })).toMatchObject({ ok: true });
  });
});
