import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { afterFile } from "./database.js";

/** The Chromium on PATH, closed after the file. The console is served from dist/, so build it first. */
export async function testBrowser() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = folders.map((folder) => join(folder, "chromium")).find((path) => existsSync(path));
  if (!executablePath) throw new Error("There is no chromium on PATH. On Debian: apt-get install chromium");
  const browser = await chromium.launch({ executablePath });
  afterFile(() => browser.close());

  /** A new tab, signed in if a key is given. The test fails if it throws, breaks its policy or calls another origin. */
  return async function open(url: string, { key, ...options }: { key?: string } & BrowserContextOptions = {}) {
    const page = await browser.newPage({ reducedMotion: "reduce", ...options });
    page.setDefaultTimeout(45_000);
    const faults: string[] = [];
    page.on("pageerror", ({ message }) => faults.push(message));
    page.on("console", (line) => /Content.Security.Policy|Trusted/i.test(line.text()) && faults.push(line.text()));
    page.on("request", (sent) => new URL(sent.url()).origin === new URL(url).origin || faults.push(sent.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    if (key) await signIn(page, key);
    return Object.assign(page, { faults });
  };
}

export async function signIn(page: Page, key: string): Promise<void> {
  await page.getByLabel("API key or token").fill(key);
  await press(page, "Continue");
}

export async function ask(page: Page, request: string, pattern?: string): Promise<Locator> {
  const box = page.getByLabel("Your request");
  await box.fill(request);
  const earlier = await page.locator(".turn").count();
  if (pattern && !(await page.getByLabel("Pattern").isVisible())) await page.getByText("Options").click();
  if (await page.getByLabel("Pattern").isVisible()) await page.getByLabel("Pattern").selectOption(pattern ?? "");
  await box.press("Enter");
  const turn = page.locator(".turn").nth(earlier);
  await turn.waitFor();
  return turn;
}

/** Opens what is folded away under an answer. */
export async function unfolded(turn: Locator): Promise<Locator> {
  await turn.getByText("How this was answered").click();
  return turn;
}

export function press(within: Page | Locator, name: string): Promise<void> {
  return within.getByRole("button", { name, exact: true }).click();
}

export function follow(within: Page | Locator, name: string | RegExp): Promise<void> {
  return within.getByRole("link", { name }).first().click();
}

/** Waits until each text is visible. */
export async function sees(within: Page | Locator, ...texts: (string | RegExp)[]): Promise<void> {
  for (const text of texts) await within.getByText(text).filter({ visible: true }).first().waitFor();
}
