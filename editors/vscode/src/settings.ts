// Reads the settings. A settings file can hold anything, whatever the manifest's schema says.

import * as vscode from "vscode";

/** The compiler's advice on a missing constant speaks of a command line, which the editor does not have. */
export const WHERE_CONSTANTS_GO = "In this editor, the setting cobegin.constants takes the place of -D.";

export function constants(): string[] {
  const value = read("constants") ?? [];
  const definitions: unknown[] = Array.isArray(value) ? value : [value];

  // The compiler explains what is wrong with a definition, so none is dropped here.
  return definitions.map((definition) => (typeof definition === "string" ? definition : JSON.stringify(definition)));
}

export function input(): string {
  return text("input");
}

/** Its scope is `machine`, so no workspace can choose what is executed. */
export function compilerPath(): string {
  return text("path").trim();
}

export function affectsServer(change: vscode.ConfigurationChangeEvent): boolean {
  return change.affectsConfiguration("cobegin.constants") || change.affectsConfiguration("cobegin.path");
}

export async function open(name: "constants" | "path"): Promise<void> {
  await vscode.commands.executeCommand("workbench.action.openSettings", `cobegin.${name}`);
}

function text(name: string): string {
  const value = read(name);
  return typeof value === "string" ? value : "";
}

function read(name: string): unknown {
  return vscode.workspace.getConfiguration("cobegin").get(name);
}
