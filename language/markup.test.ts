import { expect, it } from "vitest";
import { withoutMarkup } from "./markup.js";

it.each([
  ["Lends [up to $900](https://a.example/b_(c)) for a **new** bicycle.", "Lends up to $900 for a new bicycle."],
  ["## Rules\n> Be *very* _kind_.[^1]", "Rules\nBe very kind."],
  [
    "See [the form][form], or ![a map](map.png) at <https://a.example>.",
    "See the form, or a map at https://a.example.",
  ],
  ["It costs ~~$10~~ <b>$12</b>.", "It costs $12."],
  ["**Run `rm *.tmp *.bak`.** Then `__init__`.", "Run rm *.tmp *.bak. Then __init__."],
  ["Run:\n```sh\n# all\nls **/*.md\n```", "Run:\n# all\nls **/*.md"],
  ["**Half of a bold stretch.", "Half of a bold stretch."],
])("takes the marks off %s", (text, plain) => {
  expect(withoutMarkup(text)).toBe(plain);
});

it.each(["2*3*4 is 2 ** 3 * 3", "Set max_file_size in C# to <size>.", "rows[0][1] of *.md and *.txt", "C:\\temp"])(
  "leaves %s as it is",
  (text) => {
    expect(withoutMarkup(text)).toBe(text);
  },
);
