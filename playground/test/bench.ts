// The playground's figures. `COBEGIN` must be a release build.

import * as fs from "node:fs";
import { brotliCompressSync, gzipSync } from "node:zlib";

import type { Page } from "playwright-core";

import { examples } from "../scripts/examples";
import { serve } from "../scripts/server";
import { launchBrowser, natively, paste } from "./support";

const [{ server, address }, browser] = await Promise.all([serve(0), launchBrowser()]);
const page = await browser.newPage();
await page.goto(address);

/** Milliseconds from the click until the report has been loaded in its frame. */
function verify(on: Page): Promise<number> {
  return on.evaluate(() => {
    const start = performance.now();
    document.getElementById("verify")?.click();
    return new Promise<number>((resolve) => {
      const loaded = (): void => {
        resolve(performance.now() - start);
      };
      document.getElementById("report")?.addEventListener("load", loaded, { capture: true, once: true });
    });
  });
}

async function enter(source: string, flags: string): Promise<void> {
  await paste(page, source);
  await page.locator("#options").evaluate((options: HTMLDetailsElement) => (options.open = true));
  await page.fill("#flags", flags);
  await page.waitForTimeout(1000);
}

for (const [name, compress] of [["gzip", gzipSync], ["Brotli", brotliCompressSync]] as const) {
  const bytes = fs.readdirSync("site").reduce((sum, file) => sum + compress(fs.readFileSync(`site/${file}`)).length, 0);
  console.log(`download, with ${name}: ${(bytes / 1e6).toFixed(2)} MB; target: under 2`);
}

await enter(examples()["exclusion/peterson.pas"] ?? "", "");
const clicks: number[] = [];
while (clicks.length < 15) clicks.push(await verify(page));
const [first = 0, median = 0] = [clicks[0], clicks.toSorted((one, other) => one - other)[7]];
console.log(`click to verdict: ${median.toFixed(0)} ms in the median, ${first.toFixed(0)} ms at first; target: under 100`);

for (const [file, flags] of [
  ["../tests/benchmarks/twins/counters.pas", "-Dn=3 -Drounds=7"],
  ["../examples/exclusion/filter.pas", "-Dn=4"],
] as const) {
  const source = fs.readFileSync(file, "utf8");
  await enter(source, flags);
  let [own, native] = [Infinity, Infinity];
  for (let turn = 0; turn < 3; turn++) {
    own = Math.min(own, await verify(page));
    const start = performance.now();
    natively({ arguments: ["verify", "a.pas", ...flags.split(" ")], source, input: "" }, ["taskset", "--cpu-list", "0"]);
    native = Math.min(native, performance.now() - start);
  }
  console.log(`${file} ${flags}: ${own.toFixed(0)} ms, ${(native / own).toFixed(2)} of the native speed on one core; target: 0.5`);
}
await browser.close();
server.close();
