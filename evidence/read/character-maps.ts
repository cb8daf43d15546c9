import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";

/**
 * Adobe's character maps, without which pdf.js drops much Chinese, Japanese and Korean text in silence. They come with
 * pdfjs-dist, which is too large to install for everyone. `onMissing` is called when a file needs one and it is absent.
 */
export function characterMaps(onMissing: () => void): object {
  return class {
    async fetch({ kind, filename }: { kind: string; filename: string }): Promise<Uint8Array> {
      if (kind !== "cMapUrl" || !/^[\w-]+\.bcmap$/.test(filename)) throw new Error(`${filename} is no character map.`);
      try {
        return new Uint8Array(await readFile(createRequire(import.meta.url).resolve(`pdfjs-dist/cmaps/${filename}`)));
      } catch (error) {
        onMissing();
        throw error;
      }
    }
  };
}
