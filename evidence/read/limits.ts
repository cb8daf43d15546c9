export const MEGABYTE = 1024 * 1024;

/** What one file may cost. The table in docs/security.md repeats these. */
export const FILE_LIMITS = {
  bytes: 50 * MEGABYTE,
  /** An archive, as most office files are, with those inside it. Measured by inflating, since declared sizes can lie. */
  expandedBytes: 200 * MEGABYTE,
  /** Members and attachments, at every depth together. */
  enclosures: 10_000,
  /** An archive in a message in an archive is three deep. */
  enclosureDepth: 5,
  /** Elements of XML, groups of RTF, and parts of a message. */
  nesting: 256,
  /** Of a picture in a PDF. An image by itself is bounded by memory. */
  pixels: 100_000_000,
  /** The text that comes out, which in a table repeats the column names on every row. */
  characters: 50_000_000,
  /** For one file, or for one page of OCR. */
  milliseconds: 60_000,
  /** For a file with all its pages and enclosures. */
  totalMilliseconds: 30 * 60_000,
  memoryBytes: 1024 * MEGABYTE,
  /** A file beyond either of these is read in a worker thread, whatever its format. */
  inlineBytes: 16 * 1024,
  inlineLines: 1000,
};

export type FileLimits = typeof FILE_LIMITS;
