import { crc32 } from "node:zlib";
import type { Line, Page, Worker } from "tesseract.js";
import type { PageContent, Run } from "../pdf-lines.js";

/** Scaled so that its ordinary type is of ten points. */
export interface ScannedPage extends PageContent {
  /** Some lines were too faint or too blurred to keep. */
  partial: boolean;
}

/** Tesseract's confidence, of 100. Below these, a page may lie on its side, and a line is more noise than text. */
const [SURE_PAGE, LEGIBLE_LINE] = [70, 50];
/** Exif's codes for a turn. */
const [UPSIDE_DOWN, RIGHT, LEFT] = [3, 6, 8];
const TYPE_SIZE = 10;

/** Reads one page, whichever way up it was scanned. */
export async function recognize(worker: Worker, image: Buffer): Promise<ScannedPage> {
  const read = async (bytes: Buffer): Promise<Page> =>
    (await worker.recognize(bytes, { rotateAuto: true }, { text: true, blocks: true })).data;
  let best = await read(image);
  let png: Buffer | undefined;
  for (const orientation of isSideways(best) ? [RIGHT, LEFT, UPSIDE_DOWN] : [UPSIDE_DOWN, RIGHT, LEFT]) {
    if (!best.text.trim() || (best.confidence >= SURE_PAGE && !isSideways(best))) break;
    png ??= await asPng(worker, image);
    const turned = await read(withOrientation(png, orientation));
    if (!isSideways(turned) && (turned.confidence > best.confidence || isSideways(best))) best = turned;
  }
  const lines = linesOf(best).filter(({ text }) => /[\p{L}\p{N}]/u.test(text));
  const legible = lines.filter(({ confidence }) => confidence >= LEGIBLE_LINE);
  return { ...runsOf(legible), partial: legible.length < lines.length };
}

async function asPng(worker: Worker, image: Buffer): Promise<Buffer> {
  const { data } = await worker.recognize(image, {}, { text: false, imageGrey: true });
  return Buffer.from(data.imageGrey?.split(",")[1] ?? "", "base64");
}

/** Tesseract turns an image by its Exif tag without loss, whereas turning it by an angle cuts its corners off. */
function withOrientation(png: Buffer, orientation: number): Buffer {
  const HEADER_END = 33;
  const exif = Buffer.from(
    `4d4d002a000000080001011200030000000100${orientation.toString().padStart(2, "0")}000000000000`,
    "hex",
  );
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from("eXIf"), exif, Buffer.alloc(4)]);
  chunk.writeUInt32BE(exif.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return Buffer.concat([png.subarray(0, HEADER_END), chunk, png.subarray(HEADER_END)]);
}

function linesOf({ blocks }: Page): Line[] {
  return (blocks ?? []).flatMap(({ paragraphs }) => paragraphs).flatMap(({ lines }) => lines);
}

/** Tesseract can read text that runs down the page, but then its places say nothing of lines and columns. */
function isSideways(page: Page): boolean {
  const lines = linesOf(page).filter(({ text }) => text.trim().length > 3);
  return lines.filter(({ bbox }) => bbox.y1 - bbox.y0 > bbox.x1 - bbox.x0).length > lines.length / 2;
}

/** Measured sizes waver, so all but those of clearly larger type are made equal. */
function runsOf(lines: Line[]): PageContent {
  const heightOf = ({ rowAttributes, bbox }: Line): number => rowAttributes.rowHeight || bbox.y1 - bbox.y0;
  const heights = lines.flatMap((line) => line.words.map(() => heightOf(line))).sort((a, b) => a - b);
  const usual = heights[heights.length >> 1] ?? TYPE_SIZE;
  const scale = TYPE_SIZE / usual;
  const runs = lines.flatMap((line) => {
    const size = heightOf(line) > 1.3 * usual ? 2 * Math.round((heightOf(line) * scale) / 2) : TYPE_SIZE;
    const y = ((line.baseline.y0 + line.baseline.y1) / 2) * scale;
    return line.words.map(
      ({ text, bbox }): Run => ({ text: `${text} `, x: bbox.x0 * scale, y, width: (bbox.x1 - bbox.x0) * scale, size }),
    );
  });
  // The margin below the text is taken to be as deep as that above it.
  const baselines = runs.map(({ y }) => y).sort((a, b) => a - b);
  return { runs, height: (baselines[0] ?? 0) + (baselines.at(-1) ?? 0) };
}
