import { decode } from "./decode.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";

export async function readText(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  return [{ text: await decode(file, warn), sections: [] }];
}
