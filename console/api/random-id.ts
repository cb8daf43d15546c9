/** `crypto.randomUUID` is missing from a page that is served over plain HTTP. */
export function randomId(): string {
  return `console-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
}
