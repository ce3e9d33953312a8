import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

import { type Browser, type FrameLocator, type Page, chromium } from "playwright-core";

import type { Command, Result } from "../src/engine";

/** Runs it with the executable in `COBEGIN`. */
export function natively(command: Command, prefix: string[] = []): Result {
  if (process.env.COBEGIN === undefined) throw new Error("put the path of a cobegin executable in COBEGIN");
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "cobegin-"));
  fs.writeFileSync(path.join(cwd, command.arguments[1] ?? ""), command.source);
  const [program = "", ...flags] = [...prefix, path.resolve(process.env.COBEGIN), ...command.arguments];
  const ran = spawnSync(program, flags, { cwd, input: command.input, encoding: "utf8", maxBuffer: 1 << 30 });
  fs.rmSync(cwd, { recursive: true });
  return { status: ran.status ?? -1, output: ran.stdout, errors: ran.stderr, page: "" };
}

/** One that can reach only the loopback address. */
export function launchBrowser(): Promise<Browser> {
  const args = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args });
}

export async function paste(page: Page, text: string): Promise<void> {
  await page.locator(".cm-content").click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(text);
}

export function report(page: Page): FrameLocator {
  return page.frameLocator("#report iframe");
}
