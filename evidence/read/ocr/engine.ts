import { existsSync } from "node:fs";
import { copyFile, mkdtemp, readdir, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Worker } from "tesseract.js";
import { recognize, type ScannedPage } from "./recognize.js";

export type Recognize = (image: Buffer) => Promise<ScannedPage>;

export const INSTALL_OCR =
  'Run "npm install tesseract.js @tesseract.js-data/eng" to read it by OCR, then ingest it again.';

/** Imported through a constant, or bundlers would fail wherever it is not installed. */
const ENGINE = "tesseract.js";
const DATA_SCOPE = "@tesseract.js-data";
const MODEL = "4.0.0_best_int";

/** Kept for the thread's next file. It ends with the thread that reads files, which started it. */
let engine: Promise<Worker> | undefined;

/** Undefined unless Tesseract and a language are installed. It reads with every installed language, and downloads none. */
export async function loadOcr(): Promise<Recognize | undefined> {
  const models = await installedModels();
  if (models.size === 0 || !moduleFolders().some((folder) => existsSync(join(folder, ENGINE)))) return undefined;

  /** Tesseract takes all its languages from one folder, and from the network if it is given none. */
  async function start(): Promise<Worker> {
    const { createWorker, OEM, PSM }: typeof import("tesseract.js") = (await import(/* webpackIgnore: true */ ENGINE))
      .default;
    const langPath = await mkdtemp(join(tmpdir(), "fourfold-"));
    try {
      for (const [code, path] of models) await copyFile(path, join(langPath, `${code}.traineddata.gz`));
      const worker = await new Promise<Worker>((resolve, errorHandler) => {
        createWorker([...models.keys()], OEM.LSTM_ONLY, { langPath, cacheMethod: "none", errorHandler }).then(
          resolve,
          errorHandler,
        );
      });
      await worker.setParameters({ tessedit_pageseg_mode: PSM.AUTO });
      return worker;
    } finally {
      await rm(langPath, { recursive: true, force: true });
    }
  }

  return async (image) => {
    engine ??= start();
    return recognize(await engine, image);
  };
}

function moduleFolders(): string[] {
  return createRequire(import.meta.url).resolve.paths(DATA_SCOPE) ?? [];
}

async function installedModels(): Promise<Map<string, string>> {
  const models = new Map<string, string>();
  for (const modules of moduleFolders()) {
    for (const code of await readdir(join(modules, DATA_SCOPE)).catch(() => [])) {
      const path = join(modules, DATA_SCOPE, code, MODEL, `${code}.traineddata.gz`);
      if (!models.has(code) && existsSync(path)) models.set(code, path);
    }
  }
  return models;
}
