// The packed extension in a real editor. The cases are the steps of one visit, and run in order.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, before, describe, it } from "node:test";
import type { Browser } from "playwright-core";

import { launchBrowser } from "./support/browser";
import { CodeServer, writeJson } from "./support/code-server";
import { Workbench } from "./support/workbench";

const PATIENCE_MILLISECONDS = 90_000;
const SCREENSHOTS = "out/screenshots";

/** A shell, a task or a parser of flags would each make something else of it. */
const ODD_NAME = "-x $(echo) ${env} `a` & 'ñ'.pas";

const PROGRAMS: Record<string, string> = {
  "adders.pas": `{ Each process adds 1 }
var x : integer := 0;

procedure Add;
begin
  x := x + 1
end

begin
  cobegin
    for i := 1 to n do Add;
    < x := x + 1 >
  coend;
  assert(x = n + 1)
end.
`,
  [ODD_NAME]: 'var x : integer; begin write("Number? "); read(x); print("<b>times n</b> is ", x * n) end.',
  "endless.pas": 'begin while true do print("again") end.',
  "large.pas": `var x : array[1..40] of integer;
process P[i : 1..40];
begin
  while true do x[i] := (x[i] + x[i mod 40 + 1] + 1) mod 7
end
invariant x[1] < 7;
`,
};

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "editor-"));
const workspace = path.join(scratch, "course");
const installed = path.join(scratch, "my tools $HOME", "cobegin");
const server = new CodeServer(scratch);

let browser: Browser | undefined;
let editor: Workbench;
let hasFailed = false;

async function openEditor(): Promise<void> {
  // No workspace may choose the compiler, so this path must have no effect.
  writeJson(path.join(workspace, ".vscode", "settings.json"), { "cobegin.path": "/chosen/by/the/workspace" });
  for (const [name, text] of Object.entries(PROGRAMS)) fs.writeFileSync(path.join(workspace, name), text);

  const address = await server.start({ "cobegin.path": installed });
  browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(PATIENCE_MILLISECONDS);
  editor = new Workbench(page);

  await page.request.post(`${address}/login`, { form: { password: server.password } });
  await page.goto(`${address}/?folder=${encodeURIComponent(workspace)}`);
}

async function closeEditor(): Promise<void> {
  await browser?.close();
  await server.stop();
  fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}

async function screenshot(name: string): Promise<void> {
  await editor.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
}

/** After one step fails, the rest would only wait in vain. */
function step(name: string, body: () => Promise<void>): void {
  it(name, async (context) => {
    if (hasFailed) {
      context.skip();
      return;
    }

    try {
      await body();
    } catch (error) {
      hasFailed = true;
      await screenshot("failure");
      fs.cpSync(path.join(scratch, "data", "logs"), "out/logs", { recursive: true });
      throw error;
    }
  });
}

describe("the extension", () => {
  before(openEditor, { timeout: 3 * PATIENCE_MILLISECONDS });
  after(closeEditor);

  step("colours a program", async () => {
    await editor.open("adders.pas");

    const coloured = editor.group.locator(".view-line span > span:not(.mtk1)");
    const classes = new Set<string | null>();
    for (const text of ["Each process", "cobegin", "integer", "assert"]) {
      classes.add(await coloured.filter({ hasText: text }).first().getAttribute("class"));
    }
    assert.equal(classes.size, 4);
  });

  step("says what to do when the compiler is missing", async () => {
    await editor.press("Verify");
    const message = editor.notification(`cobegin was not found at "${installed}"`);
    await message.waitFor();
    await screenshot("missing");

    fs.mkdirSync(path.dirname(installed));
    fs.symlinkSync(path.resolve(process.env.COBEGIN ?? "../../target/debug/cobegin"), installed);
    await message.getByRole("button", { name: "Try Again" }).click();
  });

  step("marks a constant that has no value", async () => {
    await editor.errorMarks.waitFor();
    await editor.enter("adders.pas");
    await editor.page.keyboard.press("F8");
    await editor.group.locator(".marker-widget", { hasText: "`n` has no declaration and no value" }).waitFor();
    await editor.group.locator(".marker-widget", { hasText: "cobegin.constants" }).waitFor();
    await screenshot("diagnostic");
    await editor.page.keyboard.press("Escape");
  });

  step("reports a program that does not compile as text", async () => {
    await editor.press("Verify");
    await editor.report.locator("#report", { hasText: "error[missing-constant]" }).waitFor();
    await screenshot("error");
  });

  step("explains a constant that the compiler refuses", async () => {
    await editor.setWorkspaceSettings({ "cobegin.constants": ["n=2+"] });
    await editor.notification("`2+` is not a number").waitFor();
    await editor.command("Notifications: Clear All Notifications");
  });

  step("gives the constants to the language server", async () => {
    await editor.setWorkspaceSettings({ "cobegin.constants": ["n=2"], "cobegin.input": "5" });
    await editor.command("View: Close Editor");
    await editor.open("adders.pas");

    // A server that is down marks nothing either, so the new one must first show that it is there.
    await editor.page.keyboard.press("Control+End");
    await editor.page.keyboard.insertText("?");
    await editor.errorMarks.first().waitFor();
    await editor.page.keyboard.press("Backspace");
    await editor.errorMarks.first().waitFor({ state: "detached" });
    await editor.page.keyboard.press("Control+S");
  });

  step("races", async () => {
    await editor.press("Race");
    await editor.report.locator("#verdict", { hasText: "1,000 runs" }).waitFor();

    const bars = editor.report.locator(".bar");
    await bars.filter({ hasText: "x = 3" }).first().click();
    await editor.report.locator("#action", { hasText: "Step 0 of" }).waitFor();
    await bars.last().scrollIntoViewIfNeeded();
    await screenshot("race");
  });

  step("lets the report's own styles through its policy, and no other script", async () => {
    const widths = await editor.report.locator(".fill").evaluateAll((fills) => fills.map((fill) => fill.clientWidth));
    assert.equal(new Set(widths).size, 2);

    const hasRun = await editor.report.locator("body").evaluate((body) => {
      const script = document.createElement("script");
      script.textContent = "document.body.id = 'ran'";
      body.append(script);
      return body.id === "ran";
    });
    assert.equal(hasRun, false);
  });

  step("verifies, and plays the trace", async () => {
    await editor.press("Verify");
    const verdict = editor.report.locator("#verdict", { hasText: "after 6 steps" });
    await verdict.waitFor();
    const top = (await verdict.boundingBox())?.y ?? 0;
    assert.ok(top > 0, "the new report must start at its top, wherever the last was scrolled to");

    await editor.report.locator("#first").click();
    await editor.report.locator("#next").click();
    await editor.report.locator("#action", { hasText: "Step 1 of" }).waitFor();

    await editor.command("View: Toggle Primary Side Bar Visibility");
    await editor.report.locator("#next").click();
    await editor.enter("adders.pas");
    await screenshot("verify");
    await editor.command("View: Toggle Primary Side Bar Visibility");
  });

  step("runs a program that reads, whatever its name", async () => {
    await editor.open(ODD_NAME);
    await editor.press("Run");
    await editor.terminal("Number?").and(editor.page.locator(".xterm-focus")).waitFor();
    await editor.page.keyboard.type("21\n");
    await editor.terminal(/is\s42.*Finished/).waitFor();
    await screenshot("run");
  });

  step("gives a search its input, and keeps names and output as text", async () => {
    await editor.press("Race");
    await editor.report.locator("header", { hasText: ODD_NAME }).waitFor();
    await editor.report.locator(".bar", { hasText: "<b>times n</b> is 10" }).waitFor();
  });

  step("stops a run", async () => {
    await editor.open("endless.pas");
    await editor.press("Run");
    await editor.terminal("again").waitFor();
    await editor.press("Stop");
    await editor.terminal("Stopped.").waitFor();
    await editor.button("Stop").waitFor({ state: "detached" });
  });

  step("cancels a long search", async () => {
    await editor.open("large.pas");
    await editor.press("Verify");
    await editor.report.getByText("Working…").waitFor();
    await editor.notification("cobegin verify").getByRole("button", { name: "Cancel" }).click();

    // Cancelled early enough, the search has not begun and has nothing to report.
    await editor.report.getByText(/Stopped\.|unknown/).first().waitFor();
    await editor.button("Stop").waitFor({ state: "detached" });
    await screenshot("cancelled");
  });

  step("verifies what is not saved yet", async () => {
    await editor.enter("large.pas");
    await editor.replaceText("var y : integer; begin y := 40 + n end.");
    await editor.press("Verify");
    await editor.report.getByText("y = 42").waitFor();
  });

  step("follows the editor's theme", async () => {
    await editor.command("Preferences: Toggle between Light/Dark Themes");
    const body = editor.report.locator("body.vscode-dark");

    assert.equal(await body.evaluate((element) => getComputedStyle(element).colorScheme), "dark");
    await screenshot("dark");
  });

  step("proves an untitled buffer", async () => {
    await editor.command("File: New Untitled Text File");
    await editor.enter("Untitled-1");
    await editor.replaceText("{ a < b } a := a + 1 { a < b }");
    await editor.errorMarks.first().waitFor();

    await editor.press("Prove");
    await editor.report.locator("#report", { hasText: "The triple at line 1 is false." }).waitFor();
    await screenshot("prove");
  });
});
