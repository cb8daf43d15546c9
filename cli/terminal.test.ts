import { expect, it, onTestFinished, vi } from "vitest";
import { print, printStart } from "./terminal.js";

it.each([
  ["goes on from the start of a reply", "One. Two. Three.", "One. Two. Three.\nNext\n"],
  ["withdraws it", "Four.", "One. Two.\n\n(Please disregard the text above. The reply follows.)\n\nFour.\nNext\n"],
])("%s", (_, reply, screen) => {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  printStart("One.");
  printStart("One. Two.");
  print(reply);
  print("Next");
  expect(write.mock.calls.map(([text]) => text).join("")).toBe(screen);
});
