import { describe, expect, it } from "vitest";
import type { Outcome } from "../core/result.js";
import { testApp } from "../testing/app.js";
import { evenCertainty, labelledCases } from "../testing/certainty.js";
import { testDatabase } from "../testing/database.js";
import { scriptedReasoner } from "../testing/scripted-reasoner.js";
import { fitCalibration } from "../uncertainty/calibration.js";
import { applyCalibration, createCalibrations } from "./calibrations.js";

const cases = [...labelledCases(70, 200, 1), ...labelledCases(45, 50, 50)];
const calibration = fitCalibration(cases);
const answer = (score: number): Outcome => ({ status: "completed", answer: "Oslo", certainty: evenCertainty(score) });

describe("createCalibrations", () => {
  it("gives the newest version of a pattern and model, to this process and to another", async () => {
    const db = await testDatabase();
    const calibrations = createCalibrations(db);
    expect(await calibrations.load("reasoner", "a:1")).toBeUndefined();
    await calibrations.fit("reasoner", "a:1", labelledCases(70, 20, 0));
    const newest = await calibrations.fit("reasoner", "a:1", cases);
    await calibrations.fit("synthesizer", undefined, labelledCases(90, 30, 0));

    for (const { load } of [calibrations, createCalibrations(db)]) {
      expect(await load("reasoner", "a:1")).toEqual(newest);
      expect(await load("reasoner", "a:2")).toBeUndefined();
      expect((await load("synthesizer", undefined))?.cases).toBe(30);
    }
    expect(await db.query("SELECT version FROM fourfold.calibrations")).toHaveLength(3);
    await expect(calibrations.fit("reasoner", "a:1", JSON.parse("[{}]"))).rejects.toMatchObject({
      code: "invalid_input",
    });
  });

  it("takes an app from abstaining to answering with a probability", async () => {
    const app = await testApp({ model: scriptedReasoner(() => "Oslo") });
    const options = { pattern: "reasoner", maxRisk: 0.05 } as const;
    const before = await app.ask("Which city?", options);
    expect(before).toMatchObject({ status: "abstained", certainty: { probability: null } });

    await app.calibrate("reasoner", Array(120).fill({ certainty: before.certainty, correct: true }));
    expect(await app.ask("Which city?", options)).toMatchObject({
      status: "completed",
      answer: "Oslo",
      certainty: { probability: expect.closeTo(121 / 122) },
    });
  });
});

describe("applyCalibration", () => {
  it("sets a probability only where there is a calibration and an answer", () => {
    expect(applyCalibration(answer(45), calibration, undefined).certainty?.probability).toBeCloseTo(0.5, 1);
    expect(applyCalibration(answer(45), undefined, undefined)).toEqual(answer(45));
    const failed: Outcome = { status: "failed", answer: "It broke." };
    expect(applyCalibration(failed, calibration, 0.05)).toEqual(failed);
  });

  it("answers from the proven score on, and leaves no trace of an answer below it", () => {
    expect(applyCalibration(answer(70), calibration, 0.05).status).toBe("completed");
    const claims = [{ text: "Oslo", citations: [], certainty: evenCertainty(45) }];
    const withheld = applyCalibration({ ...answer(45), claims }, calibration, 0.05);
    expect(withheld).toMatchObject({ status: "abstained", answer: expect.stringMatching(/under 5%.*scored 45/) });
    expect(JSON.stringify(withheld)).not.toContain("Oslo");
  });

  it.each([
    [undefined, /no calibration/],
    [fitCalibration(labelledCases(70, 30, 0)), /too few labelled cases.*has 30; it takes 99/],
    [fitCalibration(labelledCases(70, 100, 100)), /too many of the labelled cases were wrong/],
  ])("says why no score is enough (%#)", (fitted, reason) => {
    expect(applyCalibration(answer(99), fitted, 0.05)).toMatchObject({
      status: "abstained",
      answer: expect.stringMatching(reason),
    });
  });

  it("never hides that something was done", () => {
    const step = { key: "1", name: "refund", tool: "refund", effect: "write", status: "completed" } as const;
    const done: Outcome = { ...answer(45), steps: [{ ...step, checks: [] }] };
    expect(applyCalibration(done, undefined, 0.05)).toEqual(done);
  });
});
