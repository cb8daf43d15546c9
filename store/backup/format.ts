// A backup is gzipped JSON, one record a line: a header, batches of rows, and an end. Values are in Postgres's text
// form, which every version and both hosts read alike. This is a stored format: older backups must always load.
import { z } from "zod";

export const BACKUP_FORMAT = "fourfold.backup.1";

export const headerSchema = z.object({
  format: z.literal(BACKUP_FORMAT),
  schema: z.int().positive(),
  createdAt: z.string(),
});

const batchSchema = z.object({
  table: z.string(),
  columns: z.array(z.string()),
  rows: z.array(z.array(z.string().nullable())),
});
export type Batch = z.infer<typeof batchSchema>;

const endSchema = z.object({
  totalRows: z.int(),
  sequences: z.array(z.object({ name: z.string(), value: z.string() })),
  indexes: z.array(
    z.object({ name: z.string(), definition: z.string().regex(/^CREATE (UNIQUE )?INDEX \S+ ON fourfold\.[^;]+$/) }),
  ),
});
export type End = z.infer<typeof endSchema>;

export const recordSchema = z.union([batchSchema, endSchema]);
export type BackupRecord = z.infer<typeof headerSchema> | Batch | End;

export interface BackupSummary {
  createdAt: string;
  schema: number;
  rows: number;
}
