import { parseDocument } from "htmlparser2";
import mammoth from "mammoth";
import { checkedArchive } from "./archive.js";
import { layOut } from "./blocks.js";
import { htmlBlocks } from "./html-blocks.js";
import type { ParsedDocument, SourceFile } from "./reader.js";

// mammoth lists the notes after the last paragraph, each with a link back to its mark.
const NOTES = /<ol>(?=<li id="(?:foot|end)note-)/;
const LINK_BACK = /<a href="#(?:foot|end)note-ref-[^"]*">↑<\/a>/g;

export async function readDocx(file: SourceFile): Promise<ParsedDocument[]> {
  const { value } = await mammoth.convertToHtml(
    { buffer: await checkedArchive(file) },
    {
      styleMap: ["p[style-name='Title'] => h1:fresh"],
      includeEmbeddedStyleMap: false,
      convertImage: mammoth.images.imgElement(async () => ({ src: "" })),
    },
  );
  const html = value.replace(NOTES, "<h1>Notes</h1><ol>").replace(LINK_BACK, "").normalize("NFC");
  return [layOut(htmlBlocks(parseDocument(html).children))];
}
