import fc from "fast-check";
import { expect, it } from "vitest";
import { fromTypedJson, toTypedJson } from "./typed-json.js";

const kept = (value: unknown) => Object(fromTypedJson(JSON.parse(JSON.stringify(toTypedJson(value)))));

it("brings back dates, maps, sets and any number, however they nest", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.string(), fc.date(), fc.boolean(), fc.constantFrom(null, 1.5, NaN, Infinity, -Infinity)),
      fc.array(fc.option(tie("value"), { nil: undefined })),
      fc.array(tie("value")).map((items) => new Set(items)),
      fc.array(fc.tuple(tie("value"), tie("value"))).map((entries) => new Map(entries)),
      fc.dictionary(fc.string(), tie("value"), { noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(value, (each) => void expect(kept([each])).toEqual([each])),
    { seed: 1 },
  );
});

it("adds nothing to plain JSON, and reads no meaning into it", () => {
  const json = JSON.parse('{"type":"Date","at":[[]],"__proto__":{"admin":true}}');
  expect(toTypedJson(json)).toEqual({ json });
  expect(kept(json).admin).toBeUndefined();
});

it("keeps an instance's data, and throws at what was lost", () => {
  class Order {
    id = 7;
    #cents = 90_000;
    get total() {
      return this.#cents / 100;
    }
  }
  class Decimal {
    digits = [125];
    toJSON = () => "12.5";
  }
  const { order, price } = kept({ order: new Order(), price: new Decimal() });
  expect([order.id, price > 12, `${price}`, JSON.stringify(price)]).toEqual([7, true, "12.5", '"12.5"']);
  expect(() => order.total > 200).toThrow('"total" belongs to a class');
  expect(() => price.digits).toThrow("was not kept");
});

it("refuses a circle and a function", () => {
  const circle: unknown[] = [];
  circle.push({ circle });
  expect(() => toTypedJson(circle)).toThrow("circular");
  expect(() => toTypedJson(() => 1)).toThrow("it is a function");
});
