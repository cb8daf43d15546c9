export const MEGABYTE = 1024 * 1024;

/** What one file may cost. */
export const FILE_LIMITS = {
  /** One file, member or attachment. A larger one is `too_large`, and the others are stored. @limit Documents */
  bytes: 50 * MEGABYTE,
  /**
   * An archive or an office file, unpacked, with those inside it. It is measured by inflating, since declared sizes can
   * lie. @limit Documents
   */
  expandedBytes: 200 * MEGABYTE,
  /** Members and attachments of a file, at every depth together. @limit Documents */
  enclosures: 10_000,
  /** Depth of members and attachments. An archive in a message in an archive is three deep. @limit Documents */
  enclosureDepth: 5,
  /** Levels of XML, RTF, reStructuredText, or a message's parts. @limit Documents */
  nesting: 256,
  /** Pixels of a picture in a PDF, for OCR. A larger one is not read. @limit Documents */
  pixels: 100_000_000,
  /**
   * Characters of a document, or of a file with its members. A table repeats its column names on every row. @limit
   * Documents
   */
  characters: 50_000_000,
  /** Time to read one file, member or scanned page. Then it is `too_large`. @limit Documents */
  milliseconds: 60_000,
  /** Time to read a file with all its members and scanned pages. @limit Documents */
  totalMilliseconds: 30 * 60_000,
  /** Heap for reading one file. The process may grow by half as much again. @limit Documents */
  memoryBytes: 1024 * MEGABYTE,
  /** A file beyond either of these is read in a worker thread, whatever its format. */
  inlineBytes: 16 * 1024,
  inlineLines: 1000,
};

export type FileLimits = typeof FILE_LIMITS;
