/** Follows the place of text that was read from a picture. Citations, hits and prompts all show a location. */
export const OCR_MARK = " (OCR)";

/** A quote from such text is checked against what OCR read, which need not be what the page says. */
export function isByOcr({ location }: { location?: string }): boolean {
  return location?.includes(OCR_MARK) ?? false;
}

/** The headings of a location such as "Fees > Vans, page 3, row 2 (OCR)". */
export function withoutNumbers(location: string): string {
  return location.replace(/(?:(?:^|, | > )(?:page|row|slide|lines?) [\d-]+)+(?: \(OCR\))?(?=$| > )/g, "");
}

export function numberIn(location: string, of: "page" | "row"): number | undefined {
  const number = new RegExp(String.raw`\b${of} (\d+)(?:, row \d+)?(?: \(OCR\))?$`).exec(location)?.[1];
  return number === undefined ? undefined : Number(number);
}
