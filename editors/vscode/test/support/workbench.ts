// What a user does in the editor. Each action waits for its effect.

import type { FrameLocator, Locator, Page } from "playwright-core";

export class Workbench {
  constructor(readonly page: Page) {}

  /** The group of editors on the left, where programs are opened. */
  get group(): Locator {
    return this.page.locator(".editor-group-container").first();
  }

  get report(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  get errorMarks(): Locator {
    return this.group.locator(".squiggly-error");
  }

  terminal(text: string | RegExp): Locator {
    return this.page.locator(".terminal-wrapper.active .xterm-rows", { hasText: text });
  }

  notification(text: string): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  button(title: string): Locator {
    return this.group.locator(".editor-actions").getByRole("button", { name: title, exact: true });
  }

  async command(title: string): Promise<void> {
    await this.activateGroup();
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.page.locator(".quick-input-list .label-name").getByText(title, { exact: true }).first().click();
  }

  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-folders-view").getByText(name, { exact: true }).click();
    await this.enter(name);
  }

  /** Puts the cursor in a file that is open. */
  async enter(name: string): Promise<void> {
    const inUri = encodeURIComponent(name).replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
    await this.group.locator(`.monaco-editor[data-uri$="${inUri}" i] .view-line`).first().click();
  }

  /** The text is one line. */
  async replaceText(text: string): Promise<void> {
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
    await this.group.locator(".view-line", { hasText: text }).waitFor();
  }

  async press(title: string): Promise<void> {
    await this.activateGroup();
    await this.button(title).click();
  }

  async setWorkspaceSettings(settings: object): Promise<void> {
    await this.command("Preferences: Open Workspace Settings (JSON)");
    await this.enter("settings.json");
    await this.replaceText(JSON.stringify(settings));

    const unsaved = this.group.locator(".tab.active.dirty");
    await unsaved.waitFor();
    await this.page.keyboard.press("Control+S");
    await unsaved.waitFor({ state: "detached" });
  }

  /** Only the active group shows its buttons. */
  private async activateGroup(): Promise<void> {
    await this.group.locator(".tab.active .label-name").click();
  }
}
