import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { type BackupRecord, headerSchema, recordSchema } from "./format.js";

/** A backup's records, the header first. It ends without an error only if the file is whole, by gzip's checksum too. */
export async function* readBackup(file: string): AsyncGenerator<BackupRecord> {
  let [begun, ended, rows] = [false, false, 0];
  try {
    for await (const line of linesOf(file)) {
      const record: BackupRecord = (begun ? recordSchema : headerSchema).parse(JSON.parse(line));
      begun = true;
      if ("rows" in record) rows += record.rows.length;
      ended = "totalRows" in record && record.totalRows === rows;
      yield record;
    }
  } catch (error) {
    if (error instanceof Error && "syscall" in error) {
      throw new FourfoldError("invalid_input", `Cannot read ${file} (${messageOf(error)}). Check the path.`);
    }
    ended = false;
  }
  if (ended) return;
  const flaw = begun ? "is truncated or damaged" : "does not begin as a Fourfold backup does";
  throw new FourfoldError(
    "invalid_input",
    `${file} ${flaw}, so nothing was restored. Use a whole file from: fourfold backup`,
  );
}

/** Not readline, which on newer Nodes also breaks at U+2028. */
async function* linesOf(file: string): AsyncGenerator<string> {
  // A fault of either stream reaches the loop through the last one.
  const text = pipeline(createReadStream(file), createGunzip(), () => {}).setEncoding("utf8");
  let line = "";
  for await (const chunk of text as AsyncIterable<string>) {
    const [rest = "", ...next] = chunk.split("\n");
    line += rest;
    for (const start of next) {
      yield line;
      line = start;
    }
  }
}
