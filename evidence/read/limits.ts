export const MEGABYTE = 1024 * 1024;

/** What one file may cost. The table in docs/security.md repeats these. */
export const FILE_LIMITS = {
  bytes: 50 * MEGABYTE,
  /** DOCX and XLSX are ZIP archives. Measured by inflating them, since declared sizes can lie. */
  expandedBytes: 200 * MEGABYTE,
  /** The text that comes out, which in a table repeats the column names on every row. */
  characters: 50_000_000,
  milliseconds: 60_000,
  memoryBytes: 1024 * MEGABYTE,
  /** A file beyond either of these is read in a worker thread, whatever its format. */
  inlineBytes: 16 * 1024,
  inlineLines: 1000,
};

export type FileLimits = typeof FILE_LIMITS;
