import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_CERTAINTY } from "./certainty.js";
import { placeClaims } from "./place-claims.js";

const claim = (text: string) => ({ text, citations: [], certainty: NO_CERTAINTY });

test("does not place a claim inside a longer one that begins with the same words", () => {
  const [short, long, absent] = [claim("Tea is free"), claim("Tea is free on Mondays."), claim("Cups cost $2.")];
  const { stretches, unplaced } = placeClaims("Tea is free on Mondays. Tea is free", [short, long, absent]);
  expect(stretches.map(({ claim }) => claim)).toEqual([long, undefined, short]);
  expect(unplaced).toEqual([absent]);
});

test("never changes the answer, and never loses a claim", () => {
  const text = (maxLength: number) => fc.string({ unit: fc.constantFrom("a", "b", " "), maxLength });
  fc.assert(
    fc.property(text(30), fc.array(text(4).map(claim)), (answer, claims) => {
      const { stretches, unplaced } = placeClaims(answer, claims);
      expect(stretches.map(({ text }) => text).join("")).toBe(answer);
      expect(stretches.filter(({ claim }) => claim).length + unplaced.length).toBe(claims.length);
    }),
  );
});
