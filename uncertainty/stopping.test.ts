import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../testing/seeded-random.js";
import { isSettled, leadOf, nextWave } from "./stopping.js";

/** A vote over a stream in which each number is an answer and null is a failed sample. */
function voteOn(stream: readonly (number | null)[]): { votes: number[]; drawn: number; waves: number } {
  const state = { votes: [0, 0, 0, 0], drawn: 0, waves: 0, maxSamples: stream.length };
  for (let wave = nextWave(state); wave > 0; wave = nextWave(state)) {
    for (const answer of stream.slice(state.drawn, state.drawn + wave)) {
      if (answer !== null) state.votes[answer] = (state.votes[answer] ?? 0) + 1;
    }
    state.drawn += wave;
    state.waves++;
  }
  return state;
}

const streams = fc.array(fc.option(fc.nat(3)), { minLength: 1, maxLength: 100, size: "max" });

describe("the stopping rule", () => {
  it("takes one wave of three when they agree", () => {
    expect(voteOn(Array(20).fill(0))).toMatchObject({ drawn: 3, waves: 1 });
  });

  it("ends within the limit, in few waves", () => {
    fc.assert(
      fc.property(streams, (stream) => {
        const { drawn, waves } = voteOn(stream);
        expect(drawn).toBeLessThanOrEqual(stream.length);
        expect(waves).toBeLessThanOrEqual(3 + Math.log(drawn) / Math.log(4 / 3));
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it("stops early only when settled, or when the rest could not change the winner", () => {
    fc.assert(
      fc.property(streams, (stream) => {
        const state = voteOn(stream);
        const left = stream.length - state.drawn;
        expect(left === 0 || isSettled(state) || leadOf(state.votes) > left).toBe(true);
      }),
      { seed: 2, numRuns: 500 },
    );
  });

  it("never settles on a tie, a lead of one or a lone vote, and more votes for the leader never unsettle it", () => {
    fc.assert(
      fc.property(fc.array(fc.nat(8), { maxLength: 6 }), fc.nat(10), (counts, failed) => {
        const [first = 0, ...rest] = counts.toSorted((a, b) => b - a);
        const drawn = counts.reduce((a, b) => a + b, failed);
        if (!isSettled({ votes: counts, drawn })) return;
        expect(first - (rest[0] ?? 0)).toBeGreaterThanOrEqual(2);
        expect(isSettled({ votes: [...rest, first + 1], drawn: drawn + 1 })).toBe(true);
      }),
      { seed: 3, numRuns: 1000 },
    );
  });

  it("finds an answer that is given 70% of the time about as often as Wald's test promises", () => {
    const random = seededRandom(4);
    const runs = Array.from({ length: 4000 }, () => voteOn(Array.from({ length: 20 }, () => (random() < 0.7 ? 0 : 1))));
    const wrong = runs.filter(({ votes: [right = 0, rival = 0] }) => rival > right).length / runs.length;
    expect(wrong).toBeLessThan(1 / (1 + (0.7 / 0.3) ** 3) + 0.015);
    expect(runs.reduce((sum, { drawn }) => sum + drawn, 0) / runs.length).toBeLessThan(8);
  });
});
