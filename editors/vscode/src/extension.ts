// The entry point: ties the commands and the settings to the parts that do the work.

import * as vscode from "vscode";

import { findCompilerOrExplain } from "./compiler";
import { Jobs } from "./jobs";
import type { Command, Request } from "./launch";
import { ReportPanel } from "./panel";
import { LanguageServer } from "./server";
import * as settings from "./settings";
import { RunTerminal } from "./terminal";

const COMMANDS: Command[] = ["run", "race", "verify", "prove"];

let stopEverything: (() => Promise<unknown>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new LanguageServer();
  const jobs = new Jobs();
  const terminal = new RunTerminal(jobs);
  const panel = new ReportPanel(jobs);

  async function perform(command: Command, uri: unknown): Promise<void> {
    const request = await requestFor(command, uri);
    if (request === undefined) return;

    if (command === "run") terminal.run(request);
    else await panel.report(request);
  }

  for (const command of COMMANDS) {
    const registration = vscode.commands.registerCommand(`cobegin.${command}`, (uri: unknown) => perform(command, uri));
    context.subscriptions.push(registration);
  }

  context.subscriptions.push(
    vscode.commands.registerCommand("cobegin.stop", () => {
      jobs.interruptAll();
    }),
    vscode.commands.registerCommand("cobegin.restartServer", () => server.restart()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (settings.affectsServer(change)) void server.restart();
    }),
  );

  stopEverything = () => Promise.all([jobs.killAll(), server.stop()]);
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await stopEverything?.();
}

/** A button passes its editor's URI. The command palette passes nothing, and means the active editor. */
async function requestFor(command: Command, uri: unknown): Promise<Request | undefined> {
  const document =
    uri instanceof vscode.Uri ? await vscode.workspace.openTextDocument(uri) : vscode.window.activeTextEditor?.document;
  if (document === undefined) {
    void vscode.window.showInformationMessage(`Put the cursor in the program that you want to ${command}.`);
    return undefined;
  }

  const compiler = findCompilerOrExplain();
  if (compiler === undefined) return undefined;

  return { compiler, command, constants: settings.constants(), path: document.uri.path, text: document.getText() };
}
