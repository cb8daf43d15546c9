import { isScalar, parseAllDocuments, visit } from "yaml";
import { decode } from "../decode.js";
import { readValue } from "../json.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "../reader.js";

/** Read as JSON is, with comments left out and anchors filled in. A file of several documents is a list of them. */
export async function readYaml(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const documents = parseAllDocuments(await decode(file, warn), { merge: true, logLevel: "silent" });
  const values = documents.map((document): unknown => {
    const [error] = document.errors;
    if (error) {
      const place = error.message.replace(/:\n.*/s, "");
      throw unreadable(file, `is not valid YAML (${place}). Correct it, then ingest it again.`);
    }
    // As a number, version 1.10 would be 1.1 and postcode 01234 would be 1234.
    visit(document, (_, node) => {
      if (isScalar(node) && typeof node.value === "number") node.value = node.source;
    });
    return document.toJS();
  });
  return readValue(values.length === 1 ? values[0] : values, file, warn);
}
