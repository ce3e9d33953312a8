// Drives the built site in Chromium.

import * as assert from "node:assert/strict";
import { after, describe, it } from "node:test";

import type { BrowserContextOptions, Page } from "playwright-core";

import { examples } from "../scripts/examples";
import { serve } from "../scripts/server";
import { EMPTY, fromFragment, toFragment } from "../src/draft";
import { launchBrowser, natively, paste, report } from "./support";

const LOCK = `var busy : boolean;
process P[i : 0..1];
begin
  while true do begin
    while busy do null;
    busy := true;
    critical_section;
    busy := false
  end
end`;

/** As version 1 wrote it. */
const STORED_LINK = "1LYoxDsIwEAS_Em0FUkRDl69EKY7z4ZxkzpbPrhB_xyF0M7vzhudeWbDgIVFtKlWtXew6iYUbZjjvEno6gmGczRtZcyzrChvLHds2Q630diZBKQn_xTUapcHOh8mLyp6r-Pk-E8Uffr4";

const [{ server, address }, browser] = await Promise.all([serve(0), launchBrowser()]);
after(async () => {
  await browser.close();
  server.close();
});

/** No test may raise an error in the page, or ask anything of another site. */
function onPage(name: string, test: (page: Page) => Promise<void>, options: BrowserContextOptions = {}): void {
  it(name, async () => {
    const context = await browser.newContext({ locale: "en", ...options });
    const [page, faults] = [await context.newPage(), [] as string[]];
    context.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    await page.goto(address);
    await page.locator("#status [data-word=ready]").waitFor();
    await test(page);
    assert.deepEqual(faults, []);
    await context.close();
  });
}

async function move(page: Page, name: string, steps: number): Promise<void> {
  await page.locator(`#hand button[name="${name}"]`).click();
  await report(page).locator("#action", { hasText: `of ${steps}:` }).waitFor();
}

async function link(page: Page): Promise<string> {
  await page.click("#link");
  await page.waitForURL(/#1/);
  return page.url();
}

describe("the playground", () => {
  onPage("verifies a broken lock, lets one break it by hand, and reopens the link", async (page) => {
    await paste(page, LOCK);
    await page.keyboard.press("Control+Enter");
    await report(page).locator("#verdict", { hasText: "Mutual exclusion can be violated" }).waitFor();

    await page.click("#step");
    await move(page, "P[0]", 1);
    await move(page, "P[0]", 2);
    await move(page, "undo", 1);
    await page.click("button[name=ask]");
    await report(page).getByText("start with the 1 step already taken").waitFor();
    for (const [done, name] of ["P[1]", "P[0]", "P[0]", "P[1]", "P[1]"].entries()) await move(page, name, done + 2);
    await page.locator("#news.broken").waitFor();

    const url = await link(page);
    const { schedule } = await fromFragment(new URL(url).hash.slice(1));
    const replayed = natively({ arguments: ["replay", "lock.pas", "--schedule", schedule, "--json"], source: LOCK, input: "" });
    assert.equal((JSON.parse(replayed.output) as { status: string }).status, "mutual-exclusion");

    const other = await (await browser.newContext({ locale: "en" })).newPage();
    await other.goto(url);
    await other.locator("#news.broken").waitFor();
    assert.match(await other.locator(".cm-content").innerText(), /busy := true/);
  });

  onPage("has fields for open constants and for input, and keeps the draft", async (page) => {
    await paste(page, "var x : integer;\nbegin read(x); print(x * factor) end.");
    await page.fill("#constants input[name=factor]", "6");
    await page.fill("#input", "7");
    await page.reload();
    await page.click("#run");
    await page.locator("#report pre", { hasText: /^42$/ }).waitFor();
  });

  onPage("marks a report as old, and keeps the draft past an example", async (page) => {
    await page.click("#verify");
    await report(page).locator("#verdict").waitFor();
    await paste(page, LOCK);
    await page.locator("#report.outdated").waitFor();
    await page.selectOption("#examples", "exclusion/hyman.pas");
    assert.equal(await page.locator("#report iframe").count(), 0);

    await page.reload();
    await page.locator(".cm-content", { hasText: "busy := true" }).click();
    await page.keyboard.press("ControlOrMeta+Z");
    assert.match(await page.locator(".cm-content").innerText(), /busy := true/);
  });

  onPage("highlights, offers fixes, and shows how it has read", async (page) => {
    await paste(page, "var x : integer; { a note }\nbegin while x do x := 0 end.");
    await page.locator(".cm-content .comment", { hasText: "{ a note }" }).waitFor();
    await page.locator(".cm-lintRange-warning").waitFor();
    await page.keyboard.press("Control+Shift+M");
    await page.locator(".cm-panel-lint .cm-diagnosticAction").click();
    await page.click("#reading");
    await page.locator("#report pre", { hasText: "while x <> 0 do" }).waitFor();
  });

  onPage("races, proves and draws the examples", async (page) => {
    await page.click("#race");
    await report(page).locator(".bar", { hasText: "x = 3" }).waitFor();
    await page.selectOption("#examples", "precedence/dinner.txt");
    await page.click("#graph");
    await page.waitForFunction(() => (document.querySelector("img")?.naturalWidth ?? 0) > 0);
    await paste(page, "{ x > 0 } x := x + 1 { x > 1 }");
    await page.click("#prove");
    await page.locator("#report pre", { hasText: /valid|holds|proved/i }).waitFor();
    assert.equal(await page.locator("#examples option").count(), 1 + Object.keys(examples()).length);
  });

  onPage("stops a long search, and lives on", async (page) => {
    await paste(page, "var a : array[1..12] of 0..9; invariant a[1] < 10;\nprocess P; begin while true do a[random(1, 12)] := random(0, 9) end");
    await page.click("#verify");
    await page.locator("#status", { hasText: /\d states/ }).waitFor();
    await page.click("#stop");
    await page.locator("#status", { hasText: "unknown" }).waitFor();
    await paste(page, LOCK);
    await page.click("#verify");
    await report(page).locator("#verdict").waitFor();
  });

  onPage("takes a link's text as text, within a limit", async (page) => {
    const markup = "</script><img src=x onerror=document.title=1>";
    await page.goto(`${address}#${await toFragment({ ...EMPTY, source: `begin print("${markup}") end.`, constants: [[markup, ""]] })}`);
    await page.locator(".cm-content", { hasText: markup }).waitFor();
    await page.click("#run");
    await report(page).locator("#source", { hasText: markup }).waitFor();
    assert.deepEqual([await page.locator("img[src=x]").count(), await report(page).locator("img").count()], [0, 0]);

    const bomb = await new Response(new Blob([" ".repeat(5_000_000)]).stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer();
    await page.goto(`${address}#1${Buffer.from(bomb).toString("base64url")}`);
    await page.locator("#status [data-word=tooLarge]").waitFor();
    await page.goto(`${address}#1cut`);
    await page.locator("#status [data-word=damaged]").waitFor();
  });

  it("opens a link of the first version", async () => {
    assert.deepEqual(await fromFragment(STORED_LINK), { ...EMPTY, source: "begin print(n) end.", constants: [["n", "3"]], signal: "sc" });
  });

  onPage("works offline after one visit", async (page) => {
    await page.evaluate(async () => (await navigator.serviceWorker.ready).scope);
    await page.context().setOffline(true);
    await page.reload();
    await page.click("#verify");
    await report(page).locator("#verdict").waitFor();
  });

  onPage(
    "fits a phone, in Spanish and in the dark",
    async (page) => {
      await page.getByRole("button", { name: "Paso a paso" }).click();
      await report(page).getByRole("button", { name: "Reproducir" }).waitFor();
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(22, 24, 29)");
    },
    { locale: "es", colorScheme: "dark", viewport: { width: 360, height: 740 } },
  );
});
