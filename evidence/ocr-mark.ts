/** Ends the location of text that was read from a picture. Citations, hits and prompts all show a location. */
export const OCR_MARK = " (OCR)";

/** A quote from such text is checked against what OCR read, which need not be what the page says. */
export function isByOcr({ location }: { location?: string }): boolean {
  return location?.endsWith(OCR_MARK) ?? false;
}
