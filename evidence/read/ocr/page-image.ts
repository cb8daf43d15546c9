import { type Layers, type PdfPage, readDrawing } from "../pdf-drawing.js";
import { type Box, compose, type Matrix, moved } from "../pdf-geometry.js";

/** As pdf.js decodes it. A mask has no `kind`, and is one bit deep. */
interface Picture {
  width: number;
  height: number;
  kind?: number;
  data: Uint8Array;
}

const [RGB, RGBA] = [2, 3];
const DOTS_PER_POINT = 300 / 72;
const MOST_PIXELS = 20_000_000;

/**
 * The pictures of a page, put together as one grey image. Scanners cut a page into strips and layers, and people crop
 * it or black parts out, so no one picture can be taken for the page. Undefined if the page has none.
 */
export async function pageImage(page: PdfPage, layers: Layers): Promise<Buffer | "undecodable" | undefined> {
  const { shapes } = await readDrawing(page, layers);
  if (!shapes.some(({ image }) => image)) return undefined;
  const size = page.getViewport({ scale: 1 });
  const scale = Math.min(DOTS_PER_POINT, Math.sqrt(MOST_PIXELS / (size.width * size.height)));
  const toPixels: Matrix = [scale, 0, 0, scale, 0, 0];
  const [width, height] = [Math.ceil(size.width * scale), Math.ceil(size.height * scale)];
  const pixels = Buffer.alloc(width * height, 255);
  for (const { box, image, opaque, isRectangle } of shapes) {
    const { left, top, right, bottom } = moved(box, toPixels);
    const area = {
      left: Math.floor(left),
      top: Math.floor(top),
      right: Math.min(Math.ceil(right), width),
      bottom: Math.min(Math.ceil(bottom), height),
    };
    if (box.left >= box.right || box.top >= box.bottom) continue;
    if (image) {
      const picture = await decoded(page, image.source);
      if (!picture) return "undecodable";
      paint(pixels, width, area, picture, compose(toPixels, image.matrix));
    } else if (opaque && isRectangle) {
      for (let y = area.top; y < area.bottom; y++) pixels.fill(255, y * width + area.left, y * width + area.right);
    }
  }
  return Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), pixels]);
}

async function decoded(page: PdfPage, source: unknown): Promise<Picture | null> {
  const id: unknown = typeof source === "string" ? source : Object(source).data;
  if (typeof id !== "string") return Object(source);
  return new Promise((done) => (id.startsWith("g_") ? page.commonObjs : page.objs).get(id, done));
}

/** The matrix maps the unit square, whose bottom left is the picture's, onto the pixels. */
function paint(
  pixels: Buffer,
  width: number,
  { left, top, right, bottom }: Box,
  picture: Picture,
  [a, b, c, d, e, f]: Matrix,
): void {
  const shade = shadesOf(picture);
  const determinant = a * d - b * c;
  for (let y = top; y < bottom; y++) {
    for (let x = left; x < right; x++) {
      const [across, down] = [x + 0.5 - e, y + 0.5 - f];
      const column = ((d * across - c * down) / determinant) * picture.width;
      const row = (1 - (a * down - b * across) / determinant) * picture.height;
      if (!(column >= 0 && row >= 0 && column < picture.width && row < picture.height)) continue;
      // Between the four nearest dots, since jagged letters are misread.
      const [u, v] = [Math.max(column - 0.5, 0), Math.max(row - 0.5, 0)];
      const [x0, y0] = [Math.floor(u), Math.floor(v)];
      const [x1, y1] = [Math.min(x0 + 1, picture.width - 1), Math.min(y0 + 1, picture.height - 1)];
      const under = pixels[y * width + x] ?? 255;
      const upper = shade(x0, y0, under) * (1 - u + x0) + shade(x1, y0, under) * (u - x0);
      const lower = shade(x0, y1, under) * (1 - u + x0) + shade(x1, y1, under) * (u - x0);
      pixels[y * width + x] = upper * (1 - v + y0) + lower * (v - y0);
    }
  }
}

/** The grey of a dot, when it is drawn over another. */
function shadesOf({ data, width, kind }: Picture): (x: number, y: number, under: number) => number {
  if (kind !== RGB && kind !== RGBA) {
    const rowBytes = (width + 7) >> 3;
    return (x, y, under) => ((data[y * rowBytes + (x >> 3)] ?? 255) & (128 >> (x & 7)) ? (kind ? 255 : under) : 0);
  }
  return (x, y, under) => {
    const at = (y * width + x) * (kind === RGB ? 3 : 4);
    const grey = 0.3 * (data[at] ?? 0) + 0.59 * (data[at + 1] ?? 0) + 0.11 * (data[at + 2] ?? 0);
    return kind === RGB ? grey : under + ((grey - under) * (data[at + 3] ?? 0)) / 255;
  };
}
