import { hasCode, mustPassThrough } from "../core/errors.js";
import { unsourcedFigure } from "../evidence/check/unsourced-figure.js";
import { fence } from "../models/fence.js";
import type { RunModel } from "../models/model.js";
import { TRANSLATION_SYSTEM } from "./prompts.js";

/** Puts a reply that code worded into the requester's language. If a figure is lost or added, the English stands. */
export async function translate(reply: string, language: string, model: RunModel, key: string): Promise<string> {
  if (new Intl.Locale(language).language === "en") return reply;
  const name = new Intl.DisplayNames("en", { type: "language" }).of(language);
  try {
    const text = (
      await model.text({ key, system: TRANSLATION_SYSTEM, prompt: `Language: ${name}\n\n${fence("reply", reply)}` })
    ).trim();
    return text && !unsourcedFigure(text, [reply]) && !unsourcedFigure(reply, [text]) ? text : reply;
  } catch (error) {
    // The work is done by now, so even a cancel leaves the reply to be given.
    if (mustPassThrough(error) && !hasCode(error, "cancelled")) throw error;
    return reply;
  }
}
